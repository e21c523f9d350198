"""The text of a BibTeX value.

Exporters escape unevenly, so a bare `%`, `&`, `$` or `~` is taken as itself. To LaTeX, "95% CI" would
start a comment and lose the rest of the abstract.
"""

import re
import unicodedata
from functools import lru_cache

# Private-use characters hold the escaped specials until braces and dollars have been dealt with.
_HELD = {"{": "\ue010", "}": "\ue011", "$": "\ue012", "\\": "\ue013", "~": "\ue014"}
_RELEASE = str.maketrans({held: special for special, held in _HELD.items()})
_BACKSLASH = re.compile(r"\$\\backslash\$|\\(?:text)?backslash(?:\{\})?")
_MATH = re.compile(
    r"\$(?=[^$]{0,200}?[\\_^=<>])(?![\d,.]+ +[a-z]{2})([^$]{1,200})\$|\$([^\s$]{1,20})(?<![-–/(])\$"
)
_FRACTION = re.compile(r"\\[dt]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}")
_ACCENTED = re.compile(
    r"""\\([`'^"~=.]|[cuvHkrd](?![A-Za-z])) ?(?:\{(\\[ij]|[A-Za-z]?)\}|(\\[ij]\b|[A-Za-z]))"""
)
_MACRO = re.compile(r"\\(?:([A-Za-z]{1,30})(\{\})?|(.))", re.S)
# pylatexenc gives the middle dot of 2·5 as an accent, and has no plain form for the rest.
_SIGNS = {
    "textperiodcentered": "·",
    "cdot": "·",
    "textsuperscript": "^",
    "textsubscript": "_",
    "textasciitilde": _HELD["~"],
    "sim": _HELD["~"],
}
_STYLES = re.compile(
    r"text(?:bf|it|rm|sf|tt|sc|sl|up|normal)?|math[a-z]{2,4}|emph|em|bf|it|rm|sc|url|mbox|ensuremath|left|right"
)


def plain_text(value: str) -> str:
    text = _BACKSLASH.sub(_HELD["\\"], value)
    text = re.sub(r"\\([{}$])", lambda found: _HELD[found[1]], text)
    text = _MATH.sub(lambda found: "{" + (found[1] or found[2]) + "}", text)
    text = _FRACTION.sub(r"(\1)/(\2)", text)
    text = _ACCENTED.sub(lambda found: _accented(found[1], found[2] or found[3] or ""), text)
    text = _MACRO.sub(_macro, text)
    # A tie joins words. Between numbers it is a range, and after a space it means "about".
    text = re.sub(r"(?<=[^\W\d]|\.)~(?=\w)|(?<=\d)~(?=[^\W\d])", " ", text)
    # A dropped brace must not join two numbers.
    text = re.sub(r"(?<=\d)\}[{}]*(?=\d)", " ", text).replace("{", "").replace("}", "")
    text = text.replace("---", "—").replace("--", "–").replace("``", "“").translate(_RELEASE)
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _accented(accent: str, letter: str) -> str:
    if not letter:
        return _HELD.get(accent, accent)
    return _symbol(f"\\{accent}{{{letter[-1]}}}") or letter[-1]


def _macro(found: re.Match[str]) -> str:
    name, character = found[1], found[3]
    if character:
        return " " if character in "\\,;: " else "" if character in "-/!()" else character
    if name in _SIGNS or _STYLES.fullmatch(name):
        return _SIGNS.get(name, "")
    # Mendeley writes no space after these.
    for sign in ("textless", "textgreater"):
        if name.startswith(sign):
            return ("<" if sign == "textless" else ">") + name.removeprefix(sign)
    return _symbol(f"\\{name}") or _HELD["\\"] + name


@lru_cache(maxsize=4096)
def _symbol(macro: str) -> str:
    """Nothing if the macro is unknown or needs arguments."""
    from pylatexenc.latex2text import (  # type: ignore[import-untyped,unused-ignore]
        LatexNodes2Text,
        get_default_latex_context_db,
    )

    if macro.endswith("}"):
        return str(LatexNodes2Text().latex_to_text(macro))
    text = getattr(get_default_latex_context_db().get_macro_spec(macro[1:]), "simplify_repl", "")
    return text if isinstance(text, str) and "%" not in text else ""
