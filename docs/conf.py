"""The manual as a site, which `make docs` builds.

The source folder is the whole checkout, so a link that works on GitHub works here too. The hooks
at the end adapt what GitHub and Sphinx read differently.
"""

import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from numpydoc.xref import DEFAULT_LINKS
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import make_refnode
from sphinx.writers.html5 import HTML5Translator

from bayes_split import __version__

ROOT = Path(__file__).resolve().parents[1]

project = "bayes_split"
release = __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]
root_doc = "docs/index"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "notebooks/*.ipynb"]
exclude_patterns = [".*", "build"]
templates_path = ["site/templates"]
smartquotes = False  # They would turn --flag into a dash.

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 6
nb_execution_mode = "off"
nb_merge_streams = True

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
# By default these lead to other projects' manuals.
numpydoc_xref_aliases = {name: name for name in DEFAULT_LINKS}
numpydoc_xref_ignore = {"or", "of", "optional", "file"}
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_theme_options = {
    "navbar_align": "left",
    "secondary_sidebar_items": ["page-toc"],
    "show_toc_level": 3,
    "footer_start": [],
}
html_sidebars = {root_doc: []}
html_static_path = ["site/static"]
html_css_files = ["manual.css"]
html_additional_pages = {"index": "to_landing.html"}
html_math_renderer = "mathml"
html_copy_source = False
html_domain_indices = False
html_use_index = False

#: Added to the landing page here, so that its file stays plain Markdown.
SECTIONS = """
```{toctree}
:hidden:

site/begin
site/jobs
site/method
site/lookup
```
"""
#: The pages that stand for folders.
FOLDERS = {
    ROOT / "docs": root_doc,
    ROOT / "models": "docs/site/models",
    ROOT / "notebooks": "docs/site/notebooks",
}
#: latex2mathml takes these for letters, which get no space around them.
OPERATORS = {
    "<mi>&#x0007E;</mi>": "<mo>∼</mo>",
    "<mi>log</mi>": '<mo lspace="0" rspace="0.17em">log</mo>',
}
TITLED_FENCE = re.compile(r'(?m)^```(\w+) title="(.+?)"$')


def captioned(fence: re.Match[str]) -> str:
    """Return the opening of a code block that has its file's name as a caption."""
    language = "text" if fence[1] == "csv" else fence[1]
    return f"```{{code-block}} {language}\n:caption: {fence[2]}\n"


def adapt_source(app: Sphinx, docname: str, source: list[str]) -> None:
    source[0] = TITLED_FENCE.sub(captioned, source[0])
    if docname == root_doc:
        source[0] += SECTIONS


def link_folders(app: Sphinx, doctree: nodes.document) -> None:
    """Send a link to a folder to the page that stands for it, or else leave only its text."""
    here = (ROOT / app.env.docname).parent
    for link in list(doctree.findall(addnodes.pending_xref)):
        target = (here / link["reftarget"]).resolve()
        if link["reftype"] != "myst" or not target.is_dir():
            continue
        if page := FOLDERS.get(target):
            link.attributes.update(refdomain="doc", reftarget=page, reftargetid=None)
        else:
            link.replace_self(link.children)


def link_short_name(
    app: Sphinx, env: BuildEnvironment, link: addnodes.pending_xref, text: nodes.Element
) -> nodes.reference | None:
    """Link a name such as `Analysis.checks` from any module, if only one object has that name."""
    if link["refdomain"] != "py":
        return None
    name = link["reftarget"]
    # A bare word, such as `survey`, is more often a parameter than the function of that name.
    if name.isalpha() and name.islower() and name != "fit":
        return None
    matches = [
        entry
        for path, entry in env.domains.python_domain.objects.items()
        if path.endswith(f".{name}") and not entry.aliased
    ]
    if len(matches) != 1:
        return None
    return make_refnode(app.builder, link["refdoc"], matches[0].docname, matches[0].node_id, text)


def write_math(writer: HTML5Translator, node: nodes.Element) -> None:
    """Write an equation as MathML, which a browser shows with no script and no network."""
    tag, display = ("div", "block") if isinstance(node, nodes.math_block) else ("span", "inline")
    mathml = convert(node.astext(), display=display)
    for letter, operator in OPERATORS.items():
        mathml = mathml.replace(letter, operator)
    writer.body.append(f"{writer.starttag(node, tag, '', CLASS='math')}{mathml}</{tag}>")
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("source-read", adapt_source)
    app.connect("doctree-read", link_folders)
    app.connect("missing-reference", link_short_name)
    app.add_html_math_renderer("mathml", (write_math, None), (write_math, None))
