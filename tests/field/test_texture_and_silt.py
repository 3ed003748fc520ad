import pytest

from helpers import cli
from roaddust.field.texture import describe_aggregates

# 30 ml over circles of 200 and 220 mm are 0.95493 and 0.78920 mm deep.
PATCHES = "site,d1_mm,d2_mm,d3_mm\nA,195,200,205\nA,220,220,220\nB,250,250,250\n"
SPELLINGS = {
    "wide": (PATCHES, "utf-8"),
    "centimetres": (
        "Campaña 2024\n\nSite;Diameter 1 (cm);Diameter 2 (cm)\nA;19,5;20,5\n;22;22\n\nB;25;25\n",
        "cp1252",
    ),
    "long": ("SITE\tpatch\tdiameter\nA\t1\t195\na \t1\t205\nA\t2\t22 cm\nB\t1\t250\n", "utf-16"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_texture_depth_by_hand(saved, results, spelling):
    text, encoding = SPELLINGS[spelling]
    sites = results("field", "texture", saved(text, encoding=encoding), "--volume-ml", 30)["sites"]
    assert (sites["A"]["patches"], sites["A"]["cam_mm"]) == (2, None)
    assert sites["A"]["mtd_mm"]["value"] == pytest.approx((0.95493 + 0.78920) / 2, abs=1e-5)
    assert sites["A"]["mtd_mm"]["se"] == pytest.approx((0.95493 - 0.78920) / 2, abs=1e-5)
    assert sites["B"]["mtd_mm"] == {"value": pytest.approx(0.611155), "se": None, "low": None, "high": None}


def test_cam_from_counted_stones_or_their_stated_mode(saved, results):
    stones = saved("site,size_mm,count\nb,4,10\nb,6,5\nb,10,5\nZ,5,1\n", "stones.csv")
    counted = results("field", "texture", saved(PATCHES), "--volume-ml", 30, "--aggregates", stones)
    assert counted["sites"]["B"]["cam_mm"]["value"] == pytest.approx(0.611155 * 4 / 6)
    assert any("no sand patch for 1 site: Z" in warning for warning in counted["warnings"])
    stated = saved("site,diameter_mm,volume_ml,aggregate_mode_mm,aggregate_mean_mm\nB,250,30,4,6\n")
    assert results("field", "texture", stated)["sites"]["B"]["cam_mm"]["value"] == pytest.approx(
        0.611155 * 4 / 6
    )


def test_the_mode_is_taken_in_classes_and_ties_are_averaged():
    assert describe_aggregates([3.6, 4.4, 7.0]).mode_mm == 4
    assert describe_aggregates([4, 4, 6, 6, 11]).mode_mm == 5
    assert describe_aggregates([5, 6, 6.9, 10, 10], class_mm=2).mode_mm == 6


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (PATCHES, [], "--volume-ml"),
        (PATCHES, ["--volume-ml", 0], "volume must be over 1"),
        ("site,diameter\nA,20.5\n", ["--volume-ml", 30], "row 2: '20.5' cannot be right"),
        ("site,diameter (px)\nA,200\n", ["--volume-ml", 30], "is in 'px'"),
        ("site,ancho\nA,200\n", ["--volume-ml", 30], "--column diameter=NAME"),
        (PATCHES, ["--column", "diamter=d1_mm"], "Did you mean 'diameter'"),
        ("site,d_mm\nA,200\nA,-99\n", ["--volume-ml", 30], "--missing"),
        (PATCHES, ["--volume-ml", 30, "--plot", "fit.doc"], ".png"),
    ],
)
def test_texture_refuses(saved, refusal, text, options, words):
    assert words in refusal("field", "texture", saved(text), *options)


def test_columns_can_be_named_and_gaps_are_counted(saved, results):
    table = saved("via,ancho_cm\nA,20\nA,-99\n")
    named = ["--column", "site=via", "--column", "diameter=ancho_cm", "--missing", "-99"]
    found = results("field", "texture", table, "--volume-ml", 30, *named)
    assert found["sites"]["A"]["mtd_mm"]["value"] == pytest.approx(0.95493, abs=1e-5)
    assert "left out 1 row without diameter (row 3)" in found["warnings"][0]


def test_silt_gives_the_milan_table(shipped, results):
    found = results("field", "silt", shipped / "amato2017_table1.csv")
    factors = [site["ef_mg_vkt"]["value"] for site in found["sites"].values()]
    assert factors == pytest.approx([12.9, 100.0, 66.0, 22.3, 36.5, 32.0], abs=0.05)
    assert "Outside AP-42's 0.03 to 400 g/m2: 3 sites (ME, MAN, SA)." in found["warnings"]


def test_silt_with_replicates_other_units_and_speed(saved, results):
    table = saved(
        "site,silt (mg/m²),weight_kg,speed\nME,5.86,2300,47\nME,5.26,,\nX,20,2000,120\nY,20,2000,\n"
    )
    found = results("field", "silt", table, "--speed-correction")
    mecenate, fast, unknown = found["sites"].values()
    assert mecenate["silt_g_m2"]["se"] == pytest.approx(0.0003)
    assert mecenate["ef_at_speed_mg_vkt"]["value"] == pytest.approx(19.2, abs=0.05)
    assert fast["ef_at_speed_mg_vkt"]["value"] == pytest.approx(fast["ef_mg_vkt"]["value"] * (57 / 36) ** 1.5)
    assert unknown["ef_at_speed_mg_vkt"] is None
    assert "Not corrected, for lack of a speed: 1 site (Y)." in found["warnings"]


def test_tonnes_can_become_short_tons(saved, results):
    found = results("field", "silt", saved("site,silt\nA,1\n"), "--weight-tons", 0.907185, "--to-short-tons")
    assert found["sites"]["A"]["ef_mg_vkt"]["value"] == pytest.approx(620)


def test_a_name_stays_text_on_screen_and_in_the_figure(saved, tmp_path):
    table = saved("site,silt_g_m2,weight_tons\n[red]$\\x{$,0.03048,1.4\n")
    done = cli("field", "silt", table, "--plot", "figures/silt.svg")
    assert "[red]$\\x{$" in done.out
    assert "36.5" in done.out
    assert "[red]$\\x{$" in (tmp_path / "figures/silt.svg").read_text("utf-8")
