"""The manual says what the code does."""

import ast
import re

import pytest

from safety.causes import CAUSES
from sim.world.faults import NAMES
from tests.docs import reference
from tests.docs.generate import PARTS, renewed
from tests.long_runs.campaign.excuses import TWO_FAULT_NAMES
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PARTS)
def test_the_generated_parts_are_fresh(page):
    assert read(page) == renewed(page), "run make docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", read(path).lower())
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_file_that_is_named_exists(page):
    named = re.findall(r"\b(?:api|safety|sim|stepper|tracker|tests)/[\w/]+\.py\b", read(page))
    to_write = re.findall(r"Write the file `(\S+)`", read(page))
    assert [path for path in named if not (ROOT / path).exists()] == to_write


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[2:] if f"docs/{page.name}" not in read("README.md")] == []


@pytest.mark.parametrize("model", reference.models(), ids=lambda model: model.__name__)
def test_every_setting_says_what_it_is_and_then_how_to_find_its_value(model):
    words = reference.words(model)
    assert [key for key in reference.keys(model) if ". " not in words.get(key, "")] == []


def test_every_cause_has_its_advice():
    page = read("docs/troubleshooting.md")
    names = {re.sub("^(azimuth|elevation)-", "AXIS-", name) for name in CAUSES}
    assert [name for name in names if f"`{name}`" not in page] == []


def test_every_message_that_troubleshooting_quotes_is_in_the_program():
    packages = ("api", "safety", "sim", "stepper", "tracker")
    texts = "\n".join(
        node.value
        for package in packages
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(read(path)))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    quoted = re.findall(
        r'"([^"|\n]+)"(?=[^|\n]*\| [^|\n]*\|$)', read("docs/troubleshooting.md"), re.M
    )
    assert len(quoted) > 30
    assert [message for message in quoted if message not in texts] == []


def test_every_fault_is_in_the_manual():
    assert [name for name in NAMES if f"`{name}" not in read("docs/simulator.md")] == []


def test_every_excuse_of_the_campaign_is_in_the_manual():
    assert [name for name in TWO_FAULT_NAMES if f"`{name}`" not in read("docs/safety.md")] == []
