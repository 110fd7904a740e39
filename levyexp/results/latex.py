"""Text and numbers as ASCII that pdfLaTeX sets as they were written."""

import re
import unicodedata

_LATEX = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # after the end of a row, these two would be read as its options
    "*": "{*}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "–": "--",
    "—": "---",
    **dict(zip("‘’“”", ["`", "'", "``", "''"], strict=True)),
    **{
        sign: f"${name}$"
        for sign, name in zip(
            "−±×·≤≥∞²", [r"-", r"\pm", r"\times", r"\cdot", r"\leq", r"\geq", r"\infty", r"^2"], strict=True
        )
    },
}
_ACCENTS = {
    unicodedata.normalize("NFD", letter)[1]: name for letter, name in zip("àáâãāăȧäåőčç", "`'^~=u.\"rHvc", strict=True)
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def latex_text(text: str) -> str:
    """A letter that pdfLaTeX has no glyph for is written as its code point."""
    return "".join(map(_latex_letter, unicodedata.normalize("NFC", text.replace("--", "-\0-"))))


def _latex_letter(letter: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if letter in _LATEX or letter == "\0":
        return _LATEX.get(letter, "{}")
    if letter.isascii() and letter.isprintable():
        return letter
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if letter.isupper() else 'var' * (name == 'epsilon') + name}$"
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(letter):04X}]"


def latex_number(text: str) -> str:
    if match := re.fullmatch(r"(.+)e\+?(-?)0*(\d+)", text):
        return rf"${match[1]}\times10^{{{match[2]}{match[3]}}}$"
    text = text.replace("inf", r"\infty")
    return "--" if text == "–" else f"${text}$" if text[0] in "-\\" else text


def latex_letters(source: str) -> list[str]:
    """Text from `latex_text` or `latex_number`, in the pieces that stay whole: formulas, commands and letters."""
    return re.findall(r"\$[^$]*\$|\\(?:[a-zA-Z]+|[`'^~=.\"])\{[^{}]*\}|\\.|\{[^{}]*\}|---?|``|''|.", source)


# Upper bounds on the widths in Computer Modern at 10 pt, from cmr10.tfm. A Greek letter or another symbol has 8.4 pt.
_POINTS = {
    letter: points
    for letters, points in {
        "{}$": 0.0,
        "il.,:;!'`[]": 2.8,
        " fj-": 3.4,
        "Itrs()": 4.0,
        "cez": 4.5,
        "0123456789ago/*?": 5.0,
        "bdhkJnpqSuvxy": 5.6,
        "ABCDEFGHKLNOPQRTUVXYZw+=@": 7.9,
        "MW": 10.3,
    }.items()
    for letter in letters
}
_OTHER_POINTS = 8.4


def latex_width(source: str) -> float:
    """The points that text from `latex_text` or `latex_number` takes at 10 pt, or a little more."""
    width = 0.0
    for token in re.findall(r"\\times10\^\{.*?\}|\$-|---|\\infty|\\[a-zA-Z]+|\\.|.", source):
        if token.startswith(r"\times10"):  # "× 10", and then the digits and the sign of the exponent
            width += 22.8 + 4.4 * sum(map(str.isdigit, token[8:])) + 6.9 * token.count("-")
        elif token in ("---", r"\infty"):
            width += 10.0
        else:
            width += _POINTS.get(token, _OTHER_POINTS)
    return width
