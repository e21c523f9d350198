"""Numbers and units as papers write them. Every rewrite here keeps the length, so offsets stay true."""

import re

_ONES = (
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve",
    "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
)  # fmt: skip
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_WORDS = {word: n for n, word in enumerate(_ONES)} | {word: 20 + 10 * n for n, word in enumerate(_TENS)}

# Every repeat is bounded, here and in the grammar: that is what keeps hostile input linear.
DIGITS = r"(?:\d{1,3}(?:,\d{3}){1,3}(?!\d)|\d{1,10})(?:\.\d{1,12})?(?!\d)"
SPELLED = rf"(?:(?:{'|'.join(_TENS)})(?:[- ](?:{'|'.join(_ONES[1:10])}))?|{'|'.join(_ONES)})\b"
NUMBER = rf"(?:{DIGITS}|{SPELLED})"
UNIT = r"(?:%|per ?cent\b|(?:days?|d|weeks?|wks?|hours?|hrs?|h|months?)\b(?! ?(?:-1\b|old|of age)))"
DAYS_IN = {"d": 1.0, "w": 7.0, "h": 1 / 24, "m": 30.4375}
"""By the first letter of the unit."""

PLAIN_CHARACTERS = {
    **dict.fromkeys("‐‑‒–—―−－", "-"),
    **dict.fromkeys("～∼〜", "~"),
    **dict.fromkeys("\u00a0\u2002\u2003\u2005\u2009\u200a\u202f", " "),
    **dict.fromkeys("ℛℜ𝑅ℝ𝓡", "r"),
    **dict(zip("₀ₜₑ％（）［］，：；＝≈≃≅İ⩽⩾", "0te%()[],:;====i≤≥", strict=True)),
}
_ODD = re.compile(f"[{''.join(PLAIN_CHARACTERS)}]")
# An export in the wrong encoding turns each narrow space or dash into a question mark: "p?=?0.03".
_LOST_SPACE = re.compile(r"\?(?<=[^\s(]\?)(?=\S)")
_LOST_DASH = re.compile(r"\?(?<=\d\?)(?=\d\d?(?!\d))")
_RAISED_POINT = re.compile(r"[·•∙⋅¢](?<=\d.)(?=\d)")
_BROKEN_DECIMAL = re.compile(rf"(?<![\w.])(\d\d?) \.(?=\d\d? ?{UNIT})")
_POINT = re.compile(r"\.(?<=\d\.)\d")
_COMMA = re.compile(r",(?<=\d,)(?=\d)")
_BEFORE_COMMA = re.compile(r"(?<![\d.])(?<!\d,)\d{1,2}$")
_AFTER_COMMA = re.compile(rf"\d\d?(?!\d|[.,]\d|, ?\.)( ?{UNIT})?")
_LEADS_TO_VALUE = re.compile(r"(?:[=~±:-]|\b(?:was|is|of|to|be|at|and|from|between|ci,?|sd|iqr,?)) ?$")
_BOUNDS_WITH_COMMAS = re.compile(r"\b(?:ci|ic|iqr)[ :,]{1,3}\d\d?,\d\d? ?- ?\d\d?,\d")
_STARTS_BOUNDS = re.compile(r" ?(?:-|to|±|;) ?\d\d?,\d")


def lower_case(text: str) -> str:
    """Lower case with plain dashes, spaces and brackets."""
    if not text.isascii():
        text = _ODD.sub(lambda match: PLAIN_CHARACTERS[match[0]], text)
    if "?" in text:
        text = _LOST_SPACE.sub(" ", _LOST_DASH.sub("-", text))
    return text.lower()


def normalise(text: str) -> str:
    """`lower_case`, with `5·2`, `5,2` and `5 .2` written with a plain decimal point."""
    text = lower_case(text)
    if not text.isascii():
        text = _RAISED_POINT.sub(".", text)
    if " ." in text:
        text = _BROKEN_DECIMAL.sub(r"0\1.", text)
    if _COMMA.search(text):
        has_points = bool(_POINT.search(text)) and not _BOUNDS_WITH_COMMAS.search(text)
        text = _COMMA.sub(lambda match: "." if _is_decimal(text, match.start(), has_points) else ",", text)
    return text


def _is_decimal(text: str, at: int, has_points: bool) -> bool:
    """Whether a comma between digits is a decimal mark, and not part of `1,200` or of citations `12,13`."""
    whole = _BEFORE_COMMA.search(text, max(0, at - 2), at)
    if not whole:
        return False
    decimals = _AFTER_COMMA.match(text, at + 1)
    if decimals and decimals[1]:
        return True
    if whole[0] == "0" and not has_points:
        return text[whole.start() - 1 : whole.start()] != "[" and text[at + 2 : at + 3] != ")"
    if not decimals or has_points:
        return False
    return bool(
        _LEADS_TO_VALUE.search(text, max(0, whole.start() - 9), whole.start())
        or _STARTS_BOUNDS.match(text, decimals.end())
    )


def to_number(written: str) -> float:
    """The value of text that matched `NUMBER`."""
    if written[-1].isdigit():
        return float(written.replace(",", ""))
    return float(sum(_WORDS[word] for word in written.replace("-", " ").split()))


def tidy(number: float) -> float:
    """Without the noise of binary arithmetic: 3.4% is 0.034."""
    return float(f"{number:.12g}")
