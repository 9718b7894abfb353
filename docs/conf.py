"""The manual as a site. `make docs` builds it from the repository's root.

That way a relative link works both here and in a plain view of the repository. The pages hold no
directives for the same reason: the sidebar and the reference are added below.
"""

import re
from importlib.metadata import version as installed_version

import qiskit_ising_compile

project = "qiskit-ising-compile"
release = installed_version(project)

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["*.md", "docs/index.md", "docs/*/*.md", "notebooks/*.ipynb"]
exclude_patterns = [".*", "**/.*", "build"]

myst_heading_anchors = 3
nb_execution_mode = "off"  # The tests run the notebooks. The site shows their stored outputs.
nb_merge_streams = True

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_extra_path = ["index.html"]
html_copy_source = False
html_show_copyright = False

# The types that public functions return. Users read them, but never import or build them.
RESULTS = [
    "circuit.reports.BlockReport",
    "trap.estimate.Estimate",
    "trap.timeline.steps.Step",
    "trap.drives.drive.Drive",
    "analysis.comparison.Comparison",
    "analysis.comparison.Lowering",
    "analysis.comparison.Score",
    "analysis.comparison.Answer",
]
# The methods of these classes serve the package and Qiskit, not the user.
NO_MEMBERS = ["CompileIsingBlocks", "GlobalIsingGate", "Timing"]
# Qiskit's metaclass hides this one.
SIGNATURES = {"CompileIsingBlocks": "(*, target=None, **options)"}


def sidebar(index):
    """A part for each heading of the index, with the pages that it links to."""
    for part in index.split("\n## ")[1:]:
        links = re.findall(r"^- \[(.*?)\]\((.*?)\)", part, re.M)
        caption, pages = part.splitlines()[0], [f"{title} <{path}>" for title, path in links]
        yield "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```"])


def reference():
    def entry(directive, path, *options):
        return "\n".join(["```{eval-rst}", f".. {directive}:: {path}", *options, "```"])

    package = qiskit_ising_compile.__name__
    functions = [name for name in qiskit_ising_compile.__all__ if name.islower()]
    yield "## Classes"
    for name in sorted(set(qiskit_ising_compile.__all__) - set(functions)):
        members = [] if name in NO_MEMBERS else ["   :members:"]
        yield entry("autoclass", f"{package}.{name}{SIGNATURES.get(name, '')}", *members)
    yield "## Functions"
    for name in functions:
        yield entry("autofunction", f"{package}.{name}")
    yield "## Results"
    for path in RESULTS:
        yield entry("autoclass", f"{package}.{path}()", "   :members:")


def add_directives(app, page, source):
    if page == root_doc:
        source[0] = "\n\n".join([source[0], *sidebar(source[0])])
    elif page == "docs/reference/api":
        source[0] = "\n\n".join([source[0], *reference()])


def setup(app):
    app.connect("source-read", add_directives)
