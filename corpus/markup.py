"""The text of a JATS or HTML element, written so that no mark beside a number changes it."""

import re
from typing import Any

Element = Any
"""An lxml element. lxml is imported only when there is markup to read, and has no type hints."""

# Private-use characters stand for a citation's ends, and for a raised or lowered run's end, until the
# text around them is known.
_OPEN, _CLOSE, _EDGE = "\ue000", "\ue001", "\ue002"
_UNSEEN = frozenset({"script", "style", "annotation", "annotation-xml", "object-id", "alt-text"})
_BLOCKS = frozenset(
    "p div br break hr li list-item title label td th tr caption def term fn disp-formula "
    "h1 h2 h3 h4 h5 h6 dd dt mspace mtd".split()
)
_NUMBERS = re.compile(r"\d{1,3}[a-z]?(?:\s*[,;–−-]\s*\d{1,3}[a-z]?)*")
_JOINED = re.compile(rf"{_CLOSE}\s*([,;–−-]*)\s*{_OPEN}")
_BRACKETED = re.compile(rf"[\[(]\s*({_OPEN}[^{_CLOSE}]*{_CLOSE})\s*[\])]")
_BASE = re.compile(r"(?:(?<![\d.·])\d+|\b(?:[^\W\d]|[cdkmnµμ]m|mol|min|sec))$")
# Pretty-printing puts a line break between a symbol and its subscript.
_INDENT = re.compile(r"\n\s*\Z")
_ELEMENT = re.compile(r"(?:[CFHINOPS]|C[ors]|Fe|Ga|Tc)\b")
_TEX_BODY = re.compile(r"\\begin\{document\}(.*)\\end\{document\}", re.S)


def tag_of(element: Element) -> str:
    """The tag without its namespace; nothing for a comment or an entity."""
    tag = element.tag
    return tag.rpartition("}")[2].rpartition(":")[2] if isinstance(tag, str) else ""


def text_of(element: Element, skip: frozenset[str] = frozenset()) -> str:
    """One line of text, without the elements named in `skip`. Citations read `[12]`, powers `10^5`."""
    if element is None:
        return ""
    text = _inner(element, skip)
    if _OPEN in text:
        text = _BRACKETED.sub(r"\1", _JOINED.sub(lambda match: match[1] or ",", text))
        text = re.sub(rf"{_CLOSE}(?=\w)", "] ", text).replace(_OPEN, " [").replace(_CLOSE, "]")
    if _EDGE in text:
        text = re.sub(rf"{_EDGE}(?=\d)", " ", text).replace(_EDGE, "")
    return " ".join(text.split())


def _inner(element: Element, skip: frozenset[str]) -> str:
    text: str = element.text or ""
    for child in element:
        if tag_of(child) in ("sub", "sup") and _INDENT.search(text[-80:]):
            text = text.rstrip()
        text += _render(child, text[-30:], skip) + (child.tail or "")
    return text


def _render(element: Element, before: str, skip: frozenset[str]) -> str:
    tag = tag_of(element)
    if not tag:
        return _entity(element)
    if tag in skip or tag in _UNSEEN:
        return " "
    if tag == "alternatives":  # The same formula several times over.
        choices = sorted(element, key=lambda choice: tag_of(choice) != "math")
        return next(filter(str.strip, (_render(choice, before, skip) for choice in choices)), " ")
    if tag in ("msub", "msup", "msubsup", "mfrac") and len(element) > 1:
        parts = [_render(part, "", skip).strip() for part in element]
        if tag == "mfrac":
            return f" ({parts[0]})/({parts[1]}) "
        lowered = "" if tag == "msup" else _lowered(parts[1], parts[0])
        return parts[0] + lowered + ("" if tag == "msub" else f"^{parts[-1]}{_EDGE}")
    text = _inner(element, skip)
    if tag == "math":
        return _EDGE + text + _EDGE
    if tag == "tex-math":
        return f" {body[1] if (body := _TEX_BODY.search(text)) else text} "
    if tag == "sup":
        if text.isdigit() and before[-1:] in " [(" and _ELEMENT.match(element.tail or ""):
            return f"^{text}"  # An isotope.
        return _raised(text, before)
    if tag == "sub":
        return _lowered(text, before)
    if tag in ("xref", "a"):
        return _reference(element, text, before)
    return f" {text} " if tag in _BLOCKS else text


def _entity(node: Element) -> str:
    """A named character such as `&ndash;`. An entity that the document defines is never expanded."""
    from html.entities import html5

    name = getattr(node, "name", None)
    return "" if name is None else html5.get(f"{name};", "\ufffd")


def _mark(text: str) -> str:
    plain = _JOINED.sub(lambda match: match[1] or ",", text)
    plain = re.sub(f"[{_OPEN}{_CLOSE}{_EDGE}^]", "", plain).strip(" []()")
    return _OPEN + plain + _CLOSE if plain else ""


def _reference(element: Element, text: str, before: str) -> str:
    kind = element.get("ref-type", "")
    numbered = _NUMBERS.fullmatch(text.strip(f" []()^{_OPEN}{_CLOSE}{_EDGE}"))
    linked = re.match(r"#.*(?:ref|bib|cit|cr\d|[br]\d)", element.get("href", ""), re.I)
    if kind in ("fn", "table-fn") or (numbered and (kind == "bibr" or linked)):
        return _mark(text)
    return f" {text}" if before[-1:].isdigit() and text[:1].isalnum() else text


def _raised(text: str, before: str) -> str:
    plain = text.strip()
    if not plain or plain in ("st", "nd", "rd", "th", "®", "™", "°", "+", "−", "-", ",", "–"):
        return text
    if plain in (".", "·") and before[-1:].isdigit():  # A raised decimal point.
        return "·"
    if _OPEN in plain or plain[0] in "[(":
        return _mark(plain)
    base = _BASE.search(before)
    if _NUMBERS.fullmatch(plain):
        # On a whole number or a symbol it may be a power; after a word, a decimal or a stop it is a citation.
        return f"^{plain}{_EDGE}" if base and plain.isdigit() else _mark(plain)
    if re.fullmatch(r"[a-z*†‡§¶#]{1,3}(?:,\s*[a-z*†‡§¶#])*", plain) and not before[-1:].isalpha():
        return _mark(plain)
    return f"^{plain}{_EDGE}"


def _lowered(text: str, before: str) -> str:
    plain = text.strip()
    glued = before[-1:].isdigit() and plain[:1].isdigit()
    return ("_" if glued else "") + plain + (" " if text[-1:].isspace() else _EDGE)
