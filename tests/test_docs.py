import re
from pathlib import Path

from helpers import scenario_keys
from roaddust.analysis.summary import Summary
from roaddust.network.segments import COLUMNS
from roaddust.scenario import Scenario

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text("utf-8") for path in (*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"))}


def test_every_scenario_key_is_in_the_manual():
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", "".join(PAGES.values()), re.DOTALL))
    assert {key.split(".")[-1] for key in scenario_keys(Scenario)} - set(re.findall(r"\w+", code)) == set()


def test_every_link_leads_somewhere():
    for page, text in PAGES.items():
        for name, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', text):
            target = (page.parent / name).resolve() if name else page
            assert target.is_file(), f"{page.name} links to {name}"
            if anchor:
                assert re.search(f"(?im)^#+ {anchor.replace('-', ' ')}$", PAGES[target].replace("`", "")), (
                    f"{page.name}: {anchor}"
                )


def test_the_table_of_columns_is_the_declared_one():
    rows = (
        f"| `{c.name}` | {c.type} | {c.unit} | {c.stage} | {c.meaning}"
        + (f"; see `{c.source}` |\n" if c.source else " |\n")
        for c in COLUMNS
        if c.shown != "no"
    )
    assert "".join(rows) in PAGES[ROOT / "docs/outputs.md"]


def test_every_key_of_the_summary_is_in_the_manual():
    named = re.findall(r"`(\w+)`", PAGES[ROOT / "docs/outputs.md"].partition("## summary.json")[2])
    assert set(Summary.__annotations__) - set(named) == set()
