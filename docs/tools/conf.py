"""Sphinx's settings for the manual, and the highlighting of specs."""

from typing import ClassVar

from pygments.lexer import RegexLexer, bygroups, words
from pygments.token import Comment, Keyword, Name, Number, String, Text

import patternlang
from patternlang.library import RULES, VALUES, reference
from patternlang.syntax.tokens import KEYWORDS

project, release = "patternlang", patternlang.__version__
extensions = ["myst_parser"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
html_theme, html_title = "furo", "patternlang"
html_static_path = ["style", "web/every-page.js"]
html_css_files = ["manual.css"]
html_js_files = ["every-page.js"]
html_favicon = "../../patternlang/playground/static/icon.svg"
templates_path = ["templates"]
html_sidebars = {
    "**": [
        "sidebar/brand.html",
        "playground.html",
        "sidebar/search.html",
        "sidebar/scroll-start.html",
        "sidebar/navigation.html",
        "sidebar/scroll-end.html",
    ]
}
html_show_copyright = html_copy_source = html_use_index = smartquotes = False


class SpecLexer(RegexLexer):
    tokens: ClassVar = {
        "root": [
            (r"#.*", Comment),
            (r'"(\\.|\{[^{}\n]*\}|[^"\\\n])*"', String),
            (r"\d+(\.\d+)?(e-?\d+)?", Number),
            (r"\w+(?==[^=])", Name.Attribute),
            (words(sorted({*KEYWORDS, *reference.STATEMENTS}), suffix=r"\b"), Keyword),
            (rf"(^ *|[;{{] *)({'|'.join(RULES)})\b", bygroups(Text, Name.Function)),
            (words(sorted(VALUES), suffix=r"\b"), Name.Builtin),
            (r"\w+|.|\n", Text),
        ]
    }


def setup(app):
    app.add_lexer("pat", SpecLexer)
