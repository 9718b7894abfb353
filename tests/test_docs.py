"""Every example of the manual runs, and so does every notebook at its small size."""

import ast
import contextlib
import io
import os
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import qiskit_ising_compile

ROOT = Path(__file__).parents[1]
INDEX = ROOT / "docs/index.md"
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def text_of(page):
    if page.suffix == ".md":
        return page.read_text("utf-8")
    cells = nbformat.read(page, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def assert_shows(printed, shown):
    """The same words, and figures as near as another processor or version of Qiskit leaves them.

    A percentage may be 2 points off, and any other figure 5%. So a small count is exact.
    """
    number = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
    assert re.sub(number, "0", printed).split() == re.sub(number, "0", shown).split()
    assert [float(figure) for figure in re.findall(number, printed)] == [
        pytest.approx(float(figure), abs=2) if percent else pytest.approx(float(figure), rel=0.05)
        for figure, percent in re.findall(f"({number})(%?)", shown)
    ]


def code_of(page):
    if page.suffix == ".md":
        return "\n".join(blocks(page, "python"))
    cells = nbformat.read(page, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "code")


def names_from_the_package(code):
    """What the code imports from the package, or reads off it. A submodule keeps its dots."""
    nodes, package = list(ast.walk(ast.parse(code))), qiskit_ising_compile.__name__
    imports = [alias for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    module_of = {alias.asname or alias.name: alias.name for alias in imports}
    paths = [alias.name for alias in imports]
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            paths += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            paths.append(f"{module_of.get(node.value.id)}.{node.attr}")
    return {path.partition(".")[2] for path in paths if path.startswith(f"{package}.")}


def links(page):
    """The file and the heading of each link within the repository."""
    for path, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        yield (page.parent / path).resolve() if path else page, heading


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with("python")
@pytest.mark.usefixtures("folder")
def test_python_examples_print_what_is_shown(page):
    """What an example prints may follow it at once, as a block of text."""
    namespace = {}
    pattern = r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    for code, shown in re.findall(pattern, text_of(page), re.M | re.S):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(code, page.name, "exec"), namespace)
        if shown:
            assert_shows(printed.getvalue(), shown)


@pages_with("console")
@pytest.mark.usefixtures("folder")
def test_commands_print_what_is_shown(page, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", block, re.M):
            printed = subprocess.check_output(command, shell=True, encoding="utf-8")
            if shown:
                assert_shows(printed, shown)


@pytest.mark.parametrize(
    "printed",
    [
        "6 pulses keep 94% in 1.5 ms",
        "5 pulses keep 91% in 1.5 ms",
        "5 pulses keep 94% in 1.7 ms",
        "5 gates keep 94% in 1.5 ms",
    ],
)
def test_another_figure_or_word_is_noticed(printed):
    shown = "5 pulses keep 94% in 1.5 ms"
    assert_shows("5 pulses keep 93% in 1.52 ms", shown)
    with pytest.raises(AssertionError):
        assert_shows(printed, shown)


@pytest.mark.parametrize("page", [*filter(code_of, PAGES), *NOTEBOOKS], ids=lambda page: page.name)
def test_examples_use_only_public_names(page):
    assert set() < names_from_the_package(code_of(page)) <= set(qiskit_ising_compile.__all__)


@pytest.mark.parametrize("page", [*PAGES, *NOTEBOOKS], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in links(page):
        assert target.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", text_of(target).lower(), re.M)
            assert heading in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in titles]


def test_the_code_names_only_pages_that_exist():
    files = [*ROOT.glob("qiskit_ising_compile/**/*.py"), *ROOT.glob("benchmarks/*.py")]
    named = re.findall(r"docs/[\w/-]+\.md", "".join(file.read_text("utf-8") for file in files))
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_index_lists_every_page():
    listed = {target for target, _ in links(INDEX)}
    assert {*listed, INDEX} == {page.resolve() for page in [*PAGES, *NOTEBOOKS]}


def test_the_api_page_lists_every_export():
    text = text_of(ROOT / "docs/reference/api.md")
    assert [name for name in qiskit_ising_compile.__all__ if f"`{name}`" not in text] == []


def test_the_citation_is_of_this_version():
    lines = (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
    assert f"version: {version('qiskit-ising-compile')}" in lines


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks(path, monkeypatch):
    for name in ("FULL_SIZE", "MPLBACKEND"):
        monkeypatch.delenv(name, raising=False)
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300).execute(cwd=path.parent)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
