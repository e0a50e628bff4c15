"""Every Python block of the manuals runs, and every TOML block is read."""

import re
import textwrap
import tomllib
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import aem
from aem._files.model_file import STRUCTURES
from aem.materials import Law
from aem.reliability._study.study import read_study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^( *)```(python|toml)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def blocks(page):
    """Each block's language and text. Blank lines before the text make errors give its line on the page."""
    text = page.read_text(encoding="utf-8")
    return [(at[2], "\n" * text.count("\n", 0, at.start(3)) + textwrap.dedent(at[3])) for at in FENCE.finditer(text)]


def read_toml(text, namespace):
    """Load a whole study or model, with any laws that its page has defined. A fragment is only parsed."""
    tables = tomllib.loads(text)
    classes = [item for item in namespace.values() if isinstance(item, type) and item.__module__ == "__main__"]
    laws = [item for item in classes if issubclass(item, Law)]
    if {"methods", "limit_states"} <= tables.keys():
        assert read_study(tables, {}, laws).cases
    elif "stages" in tables and any(structure.kind in tables for structure in STRUCTURES):
        assert aem.load_model(tables, laws=laws).stages


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    namespace = {"__name__": "__main__"}
    try:
        for language, text in blocks(page):
            if language == "python":
                exec(compile(text, str(page), "exec"), namespace)
            else:
                read_toml(text, namespace)
    finally:
        plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_block_is_passed_over(page):
    opened = re.findall(r"^\W*(?:```|~~~) *(?:py|toml)", page.read_text(encoding="utf-8"), re.MULTILINE | re.IGNORECASE)
    assert len(blocks(page)) == len(opened)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_its_heading(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
