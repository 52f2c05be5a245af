"""Runs every example in the README and the docs, and checks what they point to."""

import doctest
import re
import shlex
from pathlib import Path

import matplotlib
import pytest

import mpcta
from mpcta._cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
SOURCES = [
    path
    for folder in ("cpp", "python", "tests", "bench", ".ci")
    for path in (ROOT / folder).rglob("*")
    if "__pycache__" not in path.parts
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def run_commands(block, capsys):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        program, *arguments = shlex.split(command)
        assert program == "mpcta"
        capsys.readouterr()
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        printed = capsys.readouterr()
        assert status == (2 if "error:" in expected else 0), printed.err
        shown = printed.err if status else printed.out
        assert not expected or doctest.OutputChecker().check_output(expected, shown, FLAGS), shown


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {"__name__": "__main__"}
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            )
            names = example.globs
        elif language == "console":
            run_commands(block, capsys)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    prose = re.sub(
        r"^    .*$", "", BLOCK.sub("", page.read_text(encoding="utf-8")), flags=re.MULTILINE
    )
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_named_sources_exist(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    names = re.findall(r"`([\w./-]+(?:/|\.[ch]pp|\.py))`", prose)
    paths = [path.as_posix() + "/" * path.is_dir() for path in [*SOURCES, *ROOT.iterdir()]]
    paths += [path.as_posix() + "/" * path.is_dir() for path in (ROOT / "docs").rglob("*")]
    missing = [name for name in names if not any(path.endswith(f"/{name}") for path in paths)]
    assert [name for name in missing if not name.startswith("build/")] == []


def test_the_sections_that_the_sources_cite_exist():
    missing = []
    for path in SOURCES:
        if path.suffix not in (".cpp", ".hpp", ".py"):
            continue
        text = re.sub(r"\s*\n\s*(?://+|#)?\s*", " ", path.read_text(encoding="utf-8"))
        for page, cited in re.findall(r'(docs/[\w/-]+\.md)((?:[,:\w ]+"[^"]+")*)', text):
            headings = re.findall(r"^#+ (.*)$", (ROOT / page).read_text(encoding="utf-8"), re.M)
            titles = re.findall(r'"([^"]+)"', cited)
            missing += [(path.name, page, title) for title in titles if title not in headings]
    assert missing == []


def test_the_api_page_has_every_public_name():
    page = (ROOT / "docs" / "reference" / "api.md").read_text(encoding="utf-8")
    assert {*re.findall(r"^::: mpcta\.(\w+)$", page, re.M), "__version__"} == {*mpcta.__all__}
