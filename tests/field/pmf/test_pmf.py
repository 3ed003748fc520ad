"""The mixtures here are synthetic."""

import numpy as np
import pandas as pd
import pytest

from helpers import cli
from roaddust.field.pmf.bootstrap import bootstrap, draw_blocks
from roaddust.field.pmf.factorise import factorise, rotate
from roaddust.field.pmf.likeness import compare_with_road_dust, nearest, shared_species
from roaddust.field.pmf.read import Choices, read_samples
from roaddust.field.pmf.uncertainty import uncertainty_from_limits
from roaddust.field.reading.sheet import Reading
from roaddust.notes import Notes

SPECIES = ["PM10", "Al", "Ca", "Fe", "Cu", "Zn", "Na", "Cl", "S", "Cr"]
# Road dust (after Amato et al. 2012), brakes, sea salt and sulfate. Each has a species of its own.
PROFILES = np.array(
    [
        [10, 0.33, 0.91, 0.75, 0.02, 0.035, 0, 0, 0, 0],
        [4, 0, 0, 1.2, 0.1, 0.05, 0, 0, 0, 0.02],
        [3, 0, 0.04, 0, 0, 0, 0.9, 1.6, 0.08, 0],
        [6, 0, 0, 0, 0, 0.01, 0.05, 0, 1.4, 0],
    ]
)


def mixture(samples=240):
    """Return hourly concentrations, their true uncertainties, and the sources' strengths."""
    random = np.random.default_rng(1)
    strengths = random.gamma(2, 0.6, (samples, 4)) * (random.random((samples, 4)) > 0.2)
    sigma = 0.05 * strengths @ PROFILES + 0.01 * PROFILES.sum(axis=0)
    x = strengths @ PROFILES + sigma * random.normal(size=sigma.shape)
    time = pd.date_range("2023-06-01", periods=samples, freq="h", name="time")
    return pd.DataFrame(x, time, SPECIES), pd.DataFrame(sigma, time, SPECIES), strengths


def in_true_order(contributions, strengths):
    r = np.corrcoef(strengths.T, contributions.T)[:4, 4:]
    return r.argmax(axis=1), r.max(axis=1)


def read(path, **choices):
    notes = Notes()
    return read_samples(path, Choices(**choices), Reading(), notes), " ".join(notes.warnings)


@pytest.fixture(scope="module")
def solution():
    return factorise(*mixture()[:2], 4, starts=4)


def test_the_sources_of_a_mixture_are_recovered_and_q_is_as_expected(results, saved):
    x, sigma, strengths = mixture()
    files = saved(x.reset_index()), "--uncertainty", saved(sigma.reset_index(), "unc.csv")
    found = results("field", "pmf", *files, "--factors", 4, "--starts", 4, "--no-robust", "--out", "out")
    series = pd.read_csv("out/contributions.csv", index_col="time")
    order, r = in_true_order(series.to_numpy(), strengths)
    assert r.min() > 0.99
    assert series.mean().to_numpy()[order] == pytest.approx(PROFILES[:, 0] * strengths.mean(axis=0), rel=0.1)
    assert found["q_expected"] == 240 * 10 - 4 * 250
    assert found["q_ratio"] == pytest.approx(1.07, abs=0.1)  # a tenth of G is held at zero, and not free
    dust = found["nearest_to_road_dust"]
    assert dust == series.columns[order[0]]
    assert found["factors"][dust]["road_dust"]["overlap"] > 0.95
    profiles = pd.read_csv("out/profiles.csv").pivot(
        index="factor", columns="species", values="concentration"
    )
    refitted = (series / profiles["PM10"]) @ profiles[SPECIES]
    assert (((x - refitted.to_numpy()) / sigma) ** 2).sum().sum() == pytest.approx(found["q_true"], rel=1e-4)

    days = "--cleaned", "2023-06-03..2023-06-06"
    trial = results("field", "cleaning", "out/contributions.csv", "--street", dust, "--no-reference", *days)
    cleaned = np.isin(np.arange(240) // 24, [2, 3, 4, 5])
    truth = 10 * (strengths[cleaned, 0].mean() - strengths[~cleaned, 0].mean())
    assert trial["effect_ug_m3"]["value"] == pytest.approx(truth, abs=0.2)
    assert "Without a reference" in trial["warnings"][0]


def test_robust_mode_resists_outliers():
    x, sigma, strengths = mixture()
    spoilt = x + 25 * sigma * (np.random.default_rng(2).random(x.shape) < 0.02)
    errors = []
    for robust in (True, False):
        found = factorise(spoilt, sigma, 4, robust=robust, starts=4)
        errors.append(
            ((found.contributions @ found.profiles - strengths @ PROFILES) / sigma).abs().mean(axis=None)
        )
    assert errors[0] < 0.85 * errors[1]


def test_a_seed_repeats_and_units_do_not_matter(solution):
    x, sigma, _ = mixture()
    units = np.array([1, 1e3, 1e3, 1e-3, 1e6, 1, 1, 1, 1, 1e-6])
    again = factorise(x * units, sigma * units, 4, starts=4)
    assert again.contributions == pytest.approx(solution.contributions, abs=1e-4)


def test_fpeak_sharpens_one_side_at_a_cost_in_q(solution):
    profiles, series = rotate(solution, 1), rotate(solution, -1)
    assert (profiles.shares**2).sum() > (solution.shares**2).sum() > (series.shares**2).sum()
    assert (series.contributions < 1e-9).sum() > (solution.contributions < 1e-9).sum()
    for rotated in (profiles, series):
        assert solution.q < rotated.q < 1.1 * solution.q


def test_the_bootstrap_finds_true_factors_again_and_gives_the_error_of_their_means(solution):
    strengths = mixture()[2]
    spread = bootstrap(solution, 20, block=1)
    assert list(spread.found_again) == [1] * 4
    width = (spread.high - spread.low)[in_true_order(solution.contributions, strengths)[0], 0]
    assert width == pytest.approx(2 * 1.645 * PROFILES[:, 0] * strengths.std(axis=0) / 240**0.5, rel=0.4)
    assert (np.diff(draw_blocks(50, 10, np.random.default_rng(0)).reshape(5, 10)) % 50 == 1).all()


def test_equation_1_by_hand():
    assert uncertainty_from_limits([10, 2, 1], 2, 0.4) == pytest.approx([0.9, 3, 3])


def test_likeness_by_hand():
    shared = shared_species(["Calcium (ng/m3)", "Silicon", "PM10_Fe", "OC"])
    assert shared == {"ca": 0, "fe": 2}
    dust, iron, trace = compare_with_road_dust(
        np.array([[1.4, 9, 1, 0], [0, 0, 3, 0], [0.131, 0, 0.108, 9]]), shared
    )
    assert (iron.overlap, trace.overlap) == pytest.approx((1.08 / 2.39, 1))
    assert nearest({"dust": dust, "iron": iron, "trace": trace}) == "dust"


CONCENTRATIONS = (
    "Date,Site,Fe (ng/m3),Cu,N\n2023-06-01,A,100,<2,5\n2023-06-02,A,,8,7\n2023-06-03,A,300,BDL,9\n"
)


@pytest.mark.parametrize(
    "limits",
    ["species,limit,unit\nN,3,\nFe,0.03,ug/m3\nCu,3,\nZn,1,\n", "Cu;Fe;N\n3;30;3\n"],
    ids=["list", "row"],
)
def test_detection_limits_gaps_and_weak_species(saved, limits):
    samples, warnings = read(saved(CONCENTRATIONS), detection_limits=saved(limits, "dl.csv"), weak=["n"])
    assert samples.x.to_numpy() == pytest.approx(np.array([[100, 1, 5], [200, 8, 7], [300, 1.5, 9]]))
    assert samples.sigma.to_numpy() == pytest.approx(
        np.array([[15, 3, 3.75], [800, 1.4, 4.05], [25, 4.5, 4.35]])
    )
    assert "Gaps in 1 cell " in warnings


def test_uncertainties_are_paired_by_name_and_time_not_by_place(saved):
    errors = saved("Date;N_unc;Fe\n03.06.2023;0,3;30\n01.06.2023;0,1;10\n02.06.2023;0,2;20\n", "unc.csv")
    samples, _ = read(saved(CONCENTRATIONS), uncertainty=errors, exclude=["Cu"])
    assert samples.sigma.to_numpy() == pytest.approx(np.array([[10, 0.1], [800, 0.2], [30, 0.3]]))


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda x, u: (x, u.drop(columns="Zn")), (), "lacks these species of table.csv: Zn"),
        (lambda x, u: (x, u.iloc[1:]), (), "lacks 1 sample"),
        (lambda x, u: (x, u.assign(Cu=0)), (), "the uncertainty of Cu, 0, must be over 0"),
        (lambda x, u: (x.assign(S=x.S.mask(x.S > 2, -999)), u), (), "--missing"),
        (lambda x, u: (x, u), ("--weak", "Zn,Pb"), "no column 'Pb'"),
        (lambda x, u: (x, u), ("--factors", 9), "cannot settle 9 factors"),
        (lambda x, u: (x, u), ("--block", 3), "without --bootstrap"),
        (lambda x, u: (x, u), ("--out", "."), "would replace the input"),
    ],
)
def test_bad_input_is_named(refusal, saved, change, options, words):
    x, sigma = (one.reset_index() for one in change(*mixture(30)[:2]))
    files = saved(x), "--uncertainty", saved(sigma, "species.csv")
    assert words in refusal("field", "pmf", *files, "--factors", 3, *options)


def test_the_terminal_warns_of_too_few_factors(saved):
    x, sigma, _ = mixture(60)
    files = saved(x), "--uncertainty", saved(sigma, "unc.csv")
    done = cli("field", "pmf", *files, "--factors", 2, "--starts", 2, "--bootstrap", 2, "--fpeak", 0.5)
    for words in ("factors are missing", "FPEAK 0.5 changed Q(robust) by +", "found again", "factors.png"):
        assert words in done.out


@pytest.mark.parametrize(
    ("name", "starts", "q"), [("Baltimore_{}.txt", 2, 17_715), ("BatonRouge-{}.csv", 20, 63_821)]
)
def test_epas_examples_reach_the_known_q(data, name, starts, q):
    con, unc = (data / "speciation" / f"Dataset-{name.format(kind)}" for kind in ("con", "unc"))
    samples, _ = read(con, uncertainty=unc)
    assert factorise(samples.x, samples.sigma, 6, robust=False, starts=starts).q_true == pytest.approx(
        q, rel=0.005
    )
