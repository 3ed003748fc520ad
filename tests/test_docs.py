import re
import typing
from pathlib import Path

from pydantic import BaseModel

from roaddust.scenario import Scenario

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))}


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from keys_of(field.annotation)
    for part in typing.get_args(annotation):
        yield from keys_of(part)


def test_every_scenario_key_is_in_the_manual():
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", "".join(PAGES.values()), re.DOTALL))
    assert set(keys_of(Scenario)) - set(re.findall(r"\w+", code)) == set()


def test_every_link_leads_somewhere():
    for page, text in PAGES.items():
        for name, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', text):
            target = (page.parent / name).resolve() if name else page
            assert target.is_file(), f"{page.name} links to {name}"
            if anchor:
                assert re.search(f"(?im)^#+ {anchor.replace('-', ' ')}$", PAGES[target]), (
                    f"{page.name}: {anchor}"
                )
