"""Text as LaTeX, and the frame of a table for a paper. It needs the booktabs package, and a long one longtable."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise

SPECIAL = {letter: "\\" + letter for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row, this and the star would be options of the line break before them
    "]": "{]}",
    "*": "{*}",
    "−": "$-$",
}
# pdfLaTeX stops at a Greek letter or a mathematical sign in text, and economists name their series with them.
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    SPECIAL[_letter] = f"$\\{_name.title() if _letter.isupper() else _name.lower()}$"
_SIGNS = {"≥": "geq", "≤": "leq", "≠": "neq", "≈": "approx", "≡": "equiv", "∼": "sim", "∈": "in", "∞": "infty"}
_SIGNS |= {"√": "surd", "∑": "Sigma", "∆": "Delta", "∇": "nabla", "∂": "partial", "⋅": "cdot", "∗": "ast"}
SPECIAL |= {sign: f"$\\{name}$" for sign, name in _SIGNS.items()}
for _mark, _letters in {"^": "⁰⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "_": "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙₜ"}.items():
    for _letter in _letters:
        SPECIAL[_letter] = f"${{}}{_mark}{unicodedata.normalize('NFKD', _letter).replace('−', '-')}$"
# LaTeX knows these, but its default fonts lack them.
_IN_T1 = {"ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH", "đ": "dj", "Đ": "DJ", "ŋ": "ng", "Ŋ": "NG", "˛": "k{}"}
_IN_T1 |= {"«": "guillemotleft", "»": "guillemotright", "‹": "guilsinglleft", "›": "guilsinglright"}
_IN_T1 |= {"„": "quotedblbase", "‚": "quotesinglbase"}
_IN_T1 |= {hooked: f"k{{{unicodedata.normalize('NFD', hooked)[0]}}}" for hooked in "ąĄęĘįĮųŲǫǪ"}
SPECIAL |= {sign: rf"{{\fontencoding{{T1}}\selectfont\{name}}}" for sign, name in _IN_T1.items()}

Block = list[Sequence[str]]
# A page of the article class at 12 points, in rows of a table and in characters.
PAGE_ROWS, PAGE_CHARACTERS = 37, 70


def escape(text: str) -> str:
    """`text` as LaTeX that prints it."""
    letters = unicodedata.normalize("NFC", text)
    escaped = "".join(SPECIAL.get(letter, letter if letter.isprintable() else " ") for letter in letters)
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # two of these would be set as one dash or quotation mark


def table(
    header: Sequence[str],
    blocks: Iterable[Iterable[Sequence[str]]],
    notes: Iterable[str],
    caption: str | None = None,
    label: str | None = None,
) -> str:
    """A table with a rule above each block of rows, and notes below. Every argument is LaTeX already.

    It floats if it fits on a page, and otherwise breaks across pages.
    """
    body, notes = [list(rows) for rows in blocks], list(notes)
    rows = [header, *(row for block in body for row in block)]
    title = [rf"\{name}{{{text}}}" for name, text in (("caption", caption), ("label", label)) if text is not None]
    columns = f"l{'c' * (len(header) - 1)}"
    settings = _stand_ins("".join([*map("".join, rows), *notes]))
    if _width(rows) > PAGE_CHARACTERS:
        settings.append(r"\footnotesize\setlength{\tabcolsep}{3pt}")
    # The rules and the space around the caption take about four rows. Notes are in smaller type.
    height = len(rows) + 4 + len(" ".join([*title, *notes])) / (1.25 * PAGE_CHARACTERS)
    frame = _floating if height <= PAGE_ROWS else _breaking
    return "\n".join(frame(settings, title, columns, header, body, notes)) + "\n"


def _floating(
    settings: list[str], title: list[str], columns: str, header: Sequence[str], body: list[Block], notes: list[str]
) -> list[str]:
    return [
        r"% Needs \usepackage{booktabs}",
        r"\begin{table}[htbp]",
        r"\centering",
        *settings,
        *title,
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        _row(header),
        *(line for rows in body for line in (r"\midrule", *map(_row, rows))),
        r"\bottomrule",
        r"\end{tabular}",
        r"\par\medskip",
        r"\begin{minipage}{0.9\linewidth}\footnotesize",
        *notes,
        r"\end{minipage}",
        r"\end{table}",
    ]


def _breaking(
    settings: list[str], title: list[str], columns: str, header: Sequence[str], body: list[Block], notes: list[str]
) -> list[str]:
    head = [r"\toprule", _row(header), r"\midrule"]
    lines = []
    for rows in body:
        # A row without a heading, such as one of standard errors, stays on the page of the row above it.
        lines += [_row(row) + ("" if below[0] else "*") for row, below in pairwise([*rows, ["end"]])]
        lines.append(r"\midrule")
    return [
        r"% Needs \usepackage{booktabs,longtable}",
        r"\par\begingroup",
        *settings,
        r"\setlength{\LTpost}{\medskipamount}",
        rf"\begin{{longtable}}{{{columns}}}",
        *(["".join(title) + r" \\"] if title else []),
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        r"\midrule",
        rf"\multicolumn{{{len(header)}}}{{r}}{{\footnotesize\textit{{Continued on the next page}}}} \\",
        r"\endfoot",
        r"\bottomrule",
        r"\endlastfoot",
        *lines[:-1],
        r"\end{longtable}",
        r"\footnotesize\leftskip=0.05\linewidth\rightskip=\leftskip\noindent",
        *notes,
        r"\par\endgroup\bigskip",
    ]


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _width(rows: Block) -> int:
    """About how many characters wide the rows are, with two between columns."""
    printed = [[len(re.sub(r"[{}$^]", "", re.sub(r"\\[a-zA-Z]+", "x", cell))) for cell in row] for row in rows]
    return sum(max(column) + 2 for column in zip(*printed, strict=False))


def _stand_ins(text: str) -> list[str]:
    """Lines that make pdfLaTeX print a character's Unicode number, and go on, if the document has not set it up.

    XeLaTeX and LuaLaTeX ignore them.
    """
    lines = []
    for letter in sorted({letter for letter in text if ord(letter) > 0xFF}):
        command = rf"\csname u8:\detokenize{{{letter}}}\endcsname"
        lines.append(rf"\expandafter\providecommand{command}{{[U+{ord(letter):04X}]}}")
    return lines
