"""Run the examples: doctests, and each ``console`` block of the docs with the files it shows."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import contest
from rstp.api.solve import METHODS, MethodOptions, load_method
from rstp.io.options import Options, ReadOptions
from tests.oracles import ROOT
from tests.surface import PUBLIC

PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if re.search("```(console|pycon)", page.read_text("utf-8"))
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_has_its_parameters_and_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = PUBLIC[name]
    text = inspect.getdoc(public)
    if inspect.isfunction(public):
        listed = re.findall(r"^\**([\w, ]+?)(?: : |$)", text, re.MULTILINE)
        named = {*inspect.signature(public).parameters} - {"options"}
        keywords = {"rstp.read": ReadOptions, "rstp.solve": MethodOptions}.get(name)
        named |= {*getattr(keywords, "__annotations__", ())}
        assert named <= {word for line in listed for word in line.split(", ")}
    example = doctest.DocTestParser().get_doctest(
        text, dict(vars(inspect.getmodule(public))), name, None, 0
    )
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_the_keywords_that_an_editor_offers_are_those_that_work():
    assert ReadOptions.__annotations__ == Options.__annotations__
    methods = map(load_method, METHODS)
    own = {name for method in methods for name in [*inspect.signature(method).parameters][2:]}
    assert own == {*MethodOptions.__annotations__}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_in_the_docs(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {}
    for kind, title, body in re.findall(
        r'```(\w+)(?: title="(.*)")?\n((?s:.*?))```', page.read_text("utf-8")
    ):
        if title:
            Path(title).write_text(body, "utf-8")
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert (
                not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            )
            names = example.globs
        elif kind == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
                printed = subprocess.check_output(command, shell=True, text=True)
                assert not shown or doctest.OutputChecker().check_output(shown, printed, FLAGS), (
                    printed
                )


def test_the_contest_tables_are_those_of_the_stored_runs():
    for path, text in contest.pages().items():
        assert "against today's MIP" in text
        assert path.read_text("utf-8") == text, "run: python -m benchmarks.contest"
