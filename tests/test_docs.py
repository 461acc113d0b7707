"""The examples in the docs run, and the docs name what the package has."""

import ast
import doctest
import importlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from aoi_exact.claims.catalog import CLAIMS, kind
from tests.command import document, require

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES.append(ROOT / "tests" / "mutation.md")
FULL_RUN = re.compile(r"\$ aoi-exact (verify|study)\n")
MODULES = [
    "",
    ".paper",
    ".claims",
    ".hunt",
    ".strategies",
    ".study",
    ".plots",
    ".offsets",
    ".deadlines",
    ".conformance",
]
PUBLIC = {f"aoi_exact{x}": importlib.import_module(f"aoi_exact{x}").__all__ for x in MODULES}


def blocks(language):
    found = (
        (x, re.findall(rf"^```{language}\n(.*?)^```", x.read_text(), re.M | re.S)) for x in PAGES
    )
    return [
        pytest.param(x, id=f"{page.stem}-{i}", marks=pytest.mark.slow if FULL_RUN.match(x) else ())
        for page, xs in found
        for i, x in enumerate(xs)
    ]


@pytest.mark.parametrize("block", blocks("console"))
def test_a_transcript_is_real(block, tmp_path):
    for tool in re.findall(r"^\$ (cc|coqc) ", block, re.M):
        require(tool)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for step in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, env=env, capture_output=True, text=True
        )
        assert done.returncode == bool(
            re.search("A counterexample|claimed '|missed: ", expected)
        ), done.stderr
        assert doctest.OutputChecker().check_output(expected, done.stdout, doctest.ELLIPSIS), (
            done.stdout
        )


@pytest.mark.parametrize("block", blocks("pycon"))
def test_a_python_example_is_real(block):
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(block, {}, "", None, 0)
    )
    assert result.attempted and not result.failed


@pytest.mark.parametrize("block", blocks("python"))
def test_quoted_source_is_real(block):
    constants = '"text after Corollary 1"', "TEXT"
    assert any(block.replace(*constants) in x.read_text() for x in ROOT.glob("aoi_exact/**/*.py"))


def test_the_protocols_example_is_right(tmp_path):
    request, reply = (json.loads(block.values[0]) for block in blocks("json"))
    (tmp_path / "row.jsonl").write_text(json.dumps(request | reply))
    assert document("compare", tmp_path / "row.jsonl")["compared"] == 9


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_each_page_and_picture_is_linked_to():
    text = "".join(page.read_text() for page in PAGES)
    linked = {Path(x).name for x in re.findall(r"\]\(([^)#]+)", text)}
    assert {x.name for x in ROOT.glob("docs/[!.]*")} <= linked


def test_each_result_erratum_and_public_name_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    names = [
        claim.id.removeprefix("erratum.")
        for claim in CLAIMS
        if kind(claim.id) in ("result", "erratum")
    ]
    names += [name for exported in PUBLIC.values() for name in exported]
    assert [name for name in names if f"`{name}`" not in text] == []


def test_notebooks_use_the_public_api_only():
    notebooks = [json.loads(path.read_text()) for path in ROOT.glob("notebooks/*.ipynb")]
    assert len(notebooks) == 6
    for cell in (cell for x in notebooks for cell in x["cells"] if cell["cell_type"] == "code"):
        for node in ast.walk(ast.parse("".join(cell["source"]).replace("%matplotlib", "#"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("aoi_exact"):
                names = {x.name for x in node.names if f"{node.module}.{x.name}" not in PUBLIC}
                assert names <= set(PUBLIC[node.module])
            assert not getattr(node, "attr", "").startswith("_")


def test_each_benchmark_still_imports():
    scripts = sorted(path.stem for path in ROOT.glob("benchmarks/*.py") if path.stem != "analysis")
    command = [sys.executable, "-c", f"import {', '.join(scripts)}"]  # analysis.py needs Storm
    done = subprocess.run(command, cwd=ROOT / "benchmarks", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
