"""Split a paragraph into sentences.

After an abbreviation or an initial this follows Punkt's rule (Kiss and Strunk, 2006): a sentence ends only
before a common opening word. Loading NLTK for that rule would cost each worker more than all its splitting.
"""

import re

_NEVER_LAST = frozenset(
    "approx ca cf dr e.g eg eq eqn eqs fig figs i.e ie incl mr mrs ms no nos pp prof ref refs resp st supp "
    "suppl tab viz vol vs jan feb mar apr jun jul aug sep sept oct nov dec".split()
)
_SOMETIMES_LAST = frozenset("al co corp etc inc ltd s.d s.e sp spp u.k u.s u.s.a".split())
_STARTERS = frozenset(
    "a according additionally after all also although among an another as assuming at based because both "
    "but by despite during each finally first for from further furthermore given hence here however if in "
    "it many meanwhile moreover most nevertheless of on one other our overall previous recent recently "
    "second several similarly since so some such that the their then there therefore these they this those "
    "thus to using we when whereas while with yet".split()
)
_MARKS = r"\d{1,3}(?:[,–-] ?\d{1,3}){0,12}"
# Citation marks after a full stop stay with the sentence that they support.
_BOUNDARY = re.compile(
    rf"""[.!?]["'”’)\]]{{0,2}}(?P<marks>(?: ?\[{_MARKS}\]){{1,8}}|(?<!\d\.){_MARKS}| {_MARKS})?"""
    r""" (?=(?P<next>[A-Z][a-z]*|\d|["“(\[][A-Z]))"""
)
_RELATIONS = ("=", "<", ">", "≤", "≥")
_LONGEST = 4000


def split_sentences(text: str) -> list[str]:
    """The sentences of a cleaned paragraph. Joined by spaces they give the paragraph back."""
    sentences, start = [], 0
    for found in _BOUNDARY.finditer(text):
        stop, end = found.span()
        marks, following = found.groups()
        word = text[max(text.rfind(" ", start, stop) + 1, start) : stop].lstrip("([").lower()
        if word in _NEVER_LAST and text[stop] == "." and not (marks and following.lower() in _STARTERS):
            continue
        if _is_broken_decimal(text, stop):
            continue
        unclear = word in _SOMETIMES_LAST or (len(word) == 1 and word.isalpha())
        if unclear and following.lower() not in _STARTERS:
            continue
        if marks and marks[0] == " " and marks[1] != "[" and not _is_word(following):
            end = found.start("marks") + 1  # "… died. 12 COVID-19 patients…": the number opens a sentence.
        sentences.append(text[start : end - 1])
        start = end
    if start < len(text):
        sentences.append(text[start:])
    if len(text) > _LONGEST:
        return [piece for sentence in sentences for piece in _wrap(sentence)]
    return sentences


def _is_broken_decimal(text: str, stop: int) -> bool:
    """Some exports put a space after every full stop, also in "P = . 005"."""
    return text[stop + 2 : stop + 3].isdigit() and text[max(stop - 2, 0) : stop].rstrip(" ?").endswith(
        _RELATIONS
    )


def _is_word(following: str) -> bool:
    return following[1:].islower() or following == "A"


def _wrap(sentence: str) -> list[str]:
    """Break a flattened table or a gene list at spaces, so that no one hit fills a page."""
    pieces, start = [], 0
    while len(sentence) - start > _LONGEST and (gap := sentence.find(" ", start + _LONGEST // 2)) > 0:
        pieces.append(sentence[start:gap])
        start = gap + 1
    return [*pieces, sentence[start:]]
