"""Section headings in text that has no markup for them."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"(\d{1,2}(?:\.\d{1,2})*)\.?\s+(?=[^\W\d_])|[IVX]{1,4}\.\s+")
_REFERENCES = r"references?(?: and notes| cited| list)?|bibliography|(?:literature|works) cited"
_ABSTRACT = r"abstract|summary"
_CREDITS = (
    r"acknowledge?ments?|funding(?: sources?)?|(?:competing|conflicts? of|declaration of) interests?"
    r"|author(?:s?['’]s?|s)? (?:contributions?|details|information)|publisher['’]s note"
)
_MAIN = (
    r"introduction|background|(?:(?:materials?|patients|data) and )?methods?(?: and materials)?|methodology"
    r"|results(?: and discussion)?|findings|discussion|conclusions?|the study"
    r"|appendix(?: \w{1,2})?|supp(?:lementary|orting) (?:materials?|information|methods)"
)
_STANDARD = re.compile("|".join([_REFERENCES, _ABSTRACT, _CREDITS, _MAIN]))
_ABSTRACT_PARTS = re.compile(
    r"background|introduction|importance|objectives?|aims?|purpose|design|setting|participants"
    r"|(?:materials and )?methods?(?: and findings)?|results|findings|conclusions?|interpretation"
)
_STOP = re.compile(r"[.!?][\"'”’)]*(?: ?\[[\d,–\s-]+\])?$")
INLINE_ABSTRACT = re.compile(r"(?:Abstract|ABSTRACT|Summary|SUMMARY)(?:\s*[:.—–]\s*|\s+(?=[A-Z]))(?=\S)")
KEYWORDS = re.compile(r"key ?words?\b", re.I)


def ends_sentence(text: str) -> bool:
    return bool(_STOP.search(text[-40:]))


def is_standard(text: str) -> bool:
    """Whether the text is a heading that most papers have, such as `2. Methods`."""
    return bool(_STANDARD.fullmatch(_name(text))) and not text[0].islower()


def is_references(text: str) -> bool:
    return is_standard(text) and bool(re.fullmatch(_REFERENCES, _name(text)))


def is_abstract(text: str) -> bool:
    return bool(re.fullmatch(_ABSTRACT, _name(text)))


def continues_abstract(heading: str, before: Sequence[str]) -> bool:
    """Whether the heading is the next of a structured abstract, which has had those `before`."""
    name, seen = _name(heading), [_name(one) for one in before]
    if numbered_depth(heading) or name in seen or (seen and name in ("introduction", "background")):
        return False
    return bool(_ABSTRACT_PARTS.fullmatch(name)) and not any(one.startswith("conclusion") for one in seen)


def is_credits(text: str) -> bool:
    return bool(re.fullmatch(_CREDITS, _name(text)))


def numbered_depth(text: str) -> int:
    """2 for `3.1 Data`, and 0 for a heading with no number."""
    number = _NUMBER.match(text)
    return (number[1] or "").count(".") + 1 if number else 0


class Outline:
    """The path of headings down to the current one, since a subheading alone hides "Methods"."""

    def __init__(self) -> None:
        self._path: list[tuple[float, str]] = []

    def enter(self, heading: str, depth: float = 0) -> None:
        """Without a depth, the number gives it; failing that, only standard headings are outermost."""
        depth = depth or numbered_depth(heading) or (1 if is_standard(heading) else 9)
        self._path = [*(step for step in self._path if step[0] < depth), (depth, heading.rstrip(": "))]

    @property
    def section(self) -> str:
        return ": ".join(heading for _, heading in self._path)


def _name(text: str) -> str:
    number = _NUMBER.match(text)
    return text[number.end() if number else 0 :][:80].lower().strip(" :.")
