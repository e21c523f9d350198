"""Remove what a publisher or a PDF parser left in the text: markup, mojibake and licence notices."""

import html
import re

_TAG_NAMES = (
    "a|b|br|div|em|h[1-6]|i|li|ol|p|sc|sec|span|strong|sub|sup|u|ul|"
    "bold|italic|title|abstract|abstracttext|inf"
)
_INLINE_TAGS = frozenset({"a", "b", "bold", "em", "i", "inf", "italic", "sc", "span", "strong", "sub", "u"})
# Only known tags with well-formed attributes, so that "p<0.05 and R>1" or "a<b and c>d" stay as they are.
_TAG = re.compile(
    rf"""</?(?:(?:jats|mml|ns\d):([a-z][\w-]*)|({_TAG_NAMES}))(?:\s+[\w:-]+=(?:"[^"<]*"|'[^'<]*'))*\s*/?>""",
    re.IGNORECASE,
)
_SUPERSCRIPT_AFTER_DIGIT = re.compile(r"(?<=\d)<(?:jats:)?sup>", re.IGNORECASE)
_ENTITY = re.compile(r"\[(&\w{2,8};)\]|(&(?:\w{2,8}|#\d{1,6}|#x[0-9a-fA-F]{1,5});)")
_RXIV_MARK = re.compile(r"[OCM]_(?:LI|ST_ABS|FIG|TBL|TEXTBOX|SCPLOW|SCPCAP|LINKSMALLFIG|QD)")
_RXIV_SYMBOLS = {
    "{+/-}": "±",
    "{middle dot}": "·",
    "{approx}": "≈",
    "{degrees}": "°",
    "[~]": "~",
    "{whitebullet}": "·",
}
_MOJIBAKE_LEAD = re.compile("[ÂÃÎÏâ][\x80-\xbfŒœŠšŸŽžƒˆ˜–-›€™]|‚[Äâà]|¬[∑±]")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]")
_LIGATURE = re.compile("[ﬀ-ﬄ]")
_LIGATURES = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"}

_NOTICE_WORDS = (
    "preprint",
    "funder",
    "reserved",
    "icense",
    "peer",
    "permission",
    "perpetuity",
    "version posted",
    "resource centre",
)
# PDF parsers break a page's licence notice into these pieces and interleave them in any order.
_PIECE = "|".join(
    (
        r"No reuse allowed without permission",
        r"All rights reserved",
        r"The copyright holder for this(?: preprint)?(?: \(which(?! was))?",
        r"\(?(?:which )?was not (?:peer-reviewed|certified by peer review)\)",
        r"CC-BY(?:-N[CD]){0,2} 4\.0 International license",
        r"(?:preprint |is |is the |the )?author/funder",
        r"(?:who )?has granted (?:med|bio)Rxiv a license to"
        r"(?: display the)?(?: preprint)?(?: in)?(?: perpetuity)?",
        r"(?:display the )?preprint in perpetuity|perpetuity\. preprint",
        r"this version posted (?:[A-Z][a-z]+ \d\d?,(?: \d{4})?|(?=\.))",
        r"(?:https?://doi\.org/10\.1101/[\d.]*\s?|\d[\d.]{5,24} )?doi: (?:med|bio)Rxiv preprint",
        r"This article is a US Government work",
        r"It is not subject to copyright under 17 USC 105(?: and is also made available)?",
        r"for use under a CC0 license",
        r"is the \(which was not peer-reviewed\)",
        r"It is made available under a(?= (?:The copy|author/|is the|CC-BY|\(which)|$)",
    )
)
# These are a notice only next to one of the pieces above.
_GLUE = (
    r"(?:It )?is made available under a\b|is(?: the)?(?= \.| \(which| The copy|$)"
    r"|https?://doi\.org/10\.1101/[\d.]*"
)
_NOTICE = re.compile(rf"(?=[NAT(wCpitahdfI\d])(?:{_PIECE})(?:[ .,]{{0,4}}(?:{_PIECE}|{_GLUE}))*(?: ?\.)?")
# What is left of a page's footer where the parser took part of it for a citation. A whole DOI stays.
_DOI_STUMP = (
    r"(?:https?: ?)?//doi\. ?org ?/(?: ?10\.(?: ?1101(?:/(?:20\d\d\.(?:\d\d\.){0,2})?)?)?)?"
    r"(?= (?!10\.)|org|$)"
)
_FOOTER_REMAINS = re.compile(
    rf"{_DOI_STUMP}(?: ?(?:{_DOI_STUMP}|(?:org)?/10\.(?:1101)?(?!\w)|/20[12]\d[\d.]*))*"
    r"|^1101 /20[12]\d[\d.]*|(?:^| ?: )(?:med|bio)Rxiv preprint(?! server)"
)
_PARAGRAPH_ID = re.compile(r"id=['\"]P(?:ar)?\d{1,3}['\"]>")
_RESOURCE_CENTRE = re.compile(
    r"Since January 2020 Elsevier has created a COVID-19 resource centre.{0,1200}?remains active\."
)


def clean(text: str) -> str:
    """The text as its author wrote it, on one line."""
    if not text.isascii():
        text = _repair_characters(text)
    elif not text.isprintable():
        text = _INVISIBLE.sub("", text)
    if "&" in text:
        text = _ENTITY.sub(lambda entity: html.unescape(entity[1] or entity[2]), text)
    if "<" in text:
        text = _TAG.sub(_tag_gap, _SUPERSCRIPT_AFTER_DIGIT.sub("^", text))
    if "_" in text:
        text = _RXIV_MARK.sub(" ", text)
    if "{" in text or "[~" in text:
        for spelled, symbol in _RXIV_SYMBOLS.items():
            text = text.replace(spelled, symbol)
    if "id=" in text:
        text = _PARAGRAPH_ID.sub(" ", text)
    text = _remove_notices(_one_line(text))
    if "//doi." in text or "Rxiv preprint" in text or text.startswith("1101 "):
        text = _FOOTER_REMAINS.sub(" ", text)
    return _one_line(text)


def _one_line(text: str) -> str:
    return " ".join(text.split()) if "  " in text or not text.isprintable() else text.strip()


def _repair_characters(text: str) -> str:
    if _MOJIBAKE_LEAD.search(text):
        import ftfy  # Slow to load and seldom needed.

        text = ftfy.fix_encoding(text)
    return _LIGATURE.sub(lambda ligature: _LIGATURES[ligature[0]], _INVISIBLE.sub("", text))


def _tag_gap(tag: re.Match[str]) -> str:
    """Inline tags close up, so that R<sub>0</sub> reads R0. Any other tag separates words."""
    return "" if (tag[1] or tag[2]).lower() in _INLINE_TAGS else " "


def _remove_notices(text: str) -> str:
    words = [word for word in _NOTICE_WORDS if word in text]
    if not words:
        return text
    if "resource centre" in words:
        text = _RESOURCE_CENTRE.sub("", text)
    # The pattern is slow, so it sees only the stretch around the telltale words.
    start = max(min(map(text.find, words)) - 70, 0)
    end = max(map(text.rfind, words)) + 130
    pieces, at = [], 0
    for notice in _NOTICE.finditer(text, start, end):
        pieces.append(text[at : notice.start()].removesuffix(" . "))
        at = notice.end()
    if not pieces:
        return text
    rest = " ".join([*pieces, text[at:]]).lstrip(" .")
    return "" if rest.strip() == "is the" else rest
