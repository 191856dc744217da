"""The docs' examples give what the pages show, and their links lead somewhere."""

import re

import pytest

from doc_examples import blocks, commands, examples, words_and_figures
from mgk_core.api.cli import main
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for code, shown in examples(page):
        exec(compile(code, page.name, "exec"), {})
        assert words_and_figures(capsys.readouterr().out) == [
            pytest.approx(each, rel=0.02, abs=0.011) if isinstance(each, float) else each
            for each in words_and_figures(shown)
        ]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page, "mgk")], ids=lambda page: page.name)
def test_command_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [arguments for arguments in commands(page, "mgk") if main(arguments) != 0] == []


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
