"""The Markdown that the templates write, and the same in LaTeX.

Blank lines part the blocks: a heading, a $$ equation $$, an image, a table with its caption, a list or a paragraph.
Within a line there are $ mathematics $, <sub>, <sup>, backslash escapes and the names of cited works.
"""

import re

from markupsafe import Markup

from nanopipe.postprocess.report.drawing.latex import escaped
from nanopipe.postprocess.report.methods.references import CITATION, KEYS

_INLINE = re.compile(
    rf"\\(?P<literal>.)|\$(?P<math>[^$]+)\$|<(?P<script>sub|sup)>(?P<small>.*?)</(?P=script)>|(?P<work>{CITATION})"
    r"|(?P<space>(?<=\d) (?=%|°C|[mn]?m\b))|(?P<text>.)"
)
_SIGNS = {"phi": "φ", "mu": "μ", "pi": "π", "rho": "ρ", "tau": "τ", "lambda": "λ", "sqrt": "√"}  # noqa: RUF001
_SCRIPT = re.compile(r"\^\((?P<group>(?:[^()]|\([^()]*\))*)\)|\^(?P<power>-?\w+(?:\.\d+)?)|\\_(?P<index>[^\W_]+)")
_WIDE_TABLE = 90  # characters in a row, from which the longest column wraps


def as_text(value: object) -> Markup:
    """Markdown that shows the value as it is. Every value that a template prints passes through here."""
    if isinstance(value, Markup):
        return value
    return Markup(re.sub(r"[\\`*_\]<>$|#&~]", r"\\\g<0>", re.sub(r"\s+", " ", str(value))))


def as_formula(plain: str) -> Markup:
    """A formula as docstrings have it, such as "Nu = 0.02 phi^0.1 Pe_d", with its powers raised and in Greek."""

    def script(found: re.Match[str]) -> str:
        return f"<sub>{found['index']}</sub>" if found["index"] else f"<sup>{found['group'] or found['power']}</sup>"

    greek = re.sub("[A-Za-z]+", lambda word: _SIGNS.get(word[0], word[0]), plain)
    return Markup(re.sub(r"(?<=[ >(])-", "\N{MINUS SIGN}", _SCRIPT.sub(script, as_text(greek))))


def as_latex(markdown: str) -> str:
    latex = "\n\n".join(map(_block, markdown.strip().split("\n\n")))
    return re.sub(r"\n(?=\n\\begin\{equation\})|(?<=\\end\{equation\})\n(?=\n[a-z])", "", latex)  # within a sentence


def _block(block: str) -> str:
    if heading := re.fullmatch(r"(#+) (.*)", block):
        command = "section" if heading[1] == "#" else "subsection"
        return f"\\{command}{{{_inline(heading[2])}}}"
    if block.startswith("$$"):
        return _environment("equation", block.strip("$ \n"))
    if image := re.fullmatch(r"!\[(.*)\]\((.*)\.png\)", block):
        picture = rf"\centering\includegraphics[width=\linewidth]{{{image[2]}.pdf}}"
        return _environment("figure", f"{picture}\n\\caption{{{_inline(image[1])}}}", "[htbp]")
    if block.startswith("|"):
        return _table(block)
    if block.startswith("- "):
        return _environment("itemize", "\n".join(rf"\item {_inline(item)}" for item in block[2:].split("\n- ")))
    return _inline(block)


def _table(block: str) -> str:
    """It stays where it is, and may break across pages."""
    headings, _, *rows = [re.split(r" \| ", line[2:-2]) for line in block.splitlines()]
    widths = [
        max(len(re.sub(r"\\[a-z]+|</?su.>|[${}]", "", cell)) for cell in cells)
        for cells in zip(headings, *rows, strict=True)
    ]
    columns = ["l"] * len(widths)
    if sum(widths) + 3 * len(widths) > _WIDE_TABLE:
        columns[widths.index(max(widths))] = r"p{0.34\linewidth}"
    first, *others = [" & ".join(map(_inline, cells)) + r" \\" for cells in (headings, *rows)]
    lines = "\n".join([r"\hline", first, r"\hline\endhead", r"\hline\endfoot", *others])
    return "{\\small\n" + _environment("longtable", lines, f"{{{''.join(columns)}}}") + "}"


def _environment(name: str, content: str, arguments: str = "") -> str:
    return f"\\begin{{{name}}}{arguments}\n{content}\n\\end{{{name}}}"


def _inline(line: str) -> str:
    def convert(found: re.Match[str]) -> str:
        if found["math"]:
            return found[0]
        if found["script"]:
            command = "textsubscript" if found["script"] == "sub" else "textsuperscript"
            return f"\\{command}{{{_inline(found['small'])}}}"
        if work := found["work"]:
            return escaped(re.sub(r" \(\d{4}\)", "", work)) + f"~\\cite{{{KEYS[work]}}}"
        return "~" if found["space"] else escaped(found["literal"] or found["text"])

    return _INLINE.sub(convert, line)
