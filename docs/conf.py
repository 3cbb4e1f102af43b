"""Sphinx's settings. Its source is the whole clone, so that the pages' own links work."""

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

import rstp

project, release = "rstp", rstp.__version__
root_doc = "docs/index"
include_patterns = ["*.md", "docs/**", "notebooks/*.ipynb", "data/README.md"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click"]
html_theme, html_show_copyright = "furo", False

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
lexers["csv"] = TextLexer()
nb_execution_mode = "off"  # "make notebooks" runs them

default_role = "py:obj"
autodoc_typehints = "none"  # the docstrings have the types, in plain words
napoleon_custom_sections = [("Attributes", "params_style")]  # which can list several names at once
napoleon_use_rtype = False
