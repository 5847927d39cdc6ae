"""Runs the Python shown in the docstrings, the READMEs and docs/.

A `python` block is run as a script, and a `pycon` block, or one with prompts, must print what it shows.
The blocks of a page share their variables and a scratch folder.
"""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import spitzer

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE.parents[1]
BLOCK = re.compile(r"^```(?:python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in (PACKAGE / "README.md", *ROOT.glob("*.md"), *ROOT.glob("docs/*.md"))
    if BLOCK.search(page.read_text("utf-8"))
]
DOCUMENTED = [spitzer, spitzer.Model.parse, *(getattr(spitzer, name) for name in spitzer.__all__)]


def check_session(text, variables, name):
    session = doctest.DocTestParser().get_doctest(text, variables, name, name, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(session, clear_globs=False).failed == 0
    variables.update(session.globs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    variables = {"__name__": "__main__"}
    for block in BLOCK.findall(page.read_text("utf-8")):
        if block.startswith(">>>"):
            check_session(block, variables, page.name)
        else:
            exec(compile(block, page.name, "exec"), variables)


def test_the_manual_is_among_the_pages():
    assert ROOT / "docs" / "python.md" in PAGES


@pytest.mark.parametrize("item", DOCUMENTED, ids=lambda item: item.__name__)
def test_a_docstring_is_there_and_true(item):
    assert item.__doc__
    check_session(inspect.getdoc(item), dict(vars(spitzer)), item.__name__)


def test_the_docstring_of_price_names_every_product_and_field():
    with pytest.raises(ValueError, match="product is 'none', but must be") as refusal:
        spitzer.price("none")
    products = re.split(", | or ", str(refusal.value).split("must be ")[1])
    words = set(re.findall(r"\w+", spitzer.price.__doc__))
    assert words >= {*products, *spitzer._native.field_names()}
