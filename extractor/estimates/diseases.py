"""Which disease a value is about. One sentence can compare several."""

import re
from collections import Counter
from functools import lru_cache

from extractor.document import Document
from extractor.estimates.candidate import Candidate
from extractor.estimates.numerals import lower_case

_NAMES = {
    "covid-19": r"covid|sars[ -]{0,3}(?:n?cov|coronavirus)[ -]{0,3}(?:2|19)\b|sars-?2|"
    r"(?:2019[ -]{0,3})?ncov|ncp\b"
    r"|(?:novel|new|wuhan|2019) corona ?virus|corona ?virus (?:disease|pandemic)|corona "
    r"(?:epidemic|pandemic)|hcov-19"
    r"|severe acute respiratory syndrome[ -](?:related )?corona ?virus[ -]2",
    "sars": r"sars\b|severe acute respiratory syndrome",
    "mers": r"mers\b|middle east(?:ern)? respiratory",
    "seasonal coronavirus": r"oc43\b|hku1\b|229e\b|nl63\b",
    "ebola": r"ebola|evd\b|ebov\b",
    "mpox": r"mpox|monkey ?pox",
    "influenza": r"influenza\b|flu\b|p?h\d\d?n\d",
    "measles": r"measles",
    "zika": r"zika|zikv",
    "lassa": r"lassa",
    "nipah": r"nipah|niv infection",
    "marburg": r"marburg",
    "dengue": r"dengue",
    "chikungunya": r"chikungunya",
    "cholera": r"cholera",
    "smallpox": r"smallpox",
    "rsv": r"rsv\b|respiratory syncytial",
    "hiv": r"hiv\b",
    "tuberculosis": r"tuberculosis",
    "malaria": r"malaria",
    "rabies": r"rabies",
    "pertussis": r"pertussis",
    "mumps": r"mumps",
    "rubella": r"rubella",
    "varicella": r"varicella|chicken ?pox",
    "polio": r"polio",
    "plague": r"plague\b",
    "norovirus": r"norovirus",
    "hepatitis": r"hepatitis",
    "yellow fever": r"yellow fever",
    "hand, foot and mouth disease": r"hfmd|hand,? foot,? and mouth",
}
_DISEASE = re.compile(rf"\b(?:{'|'.join(_NAMES.values())})")
_ATTACHED = re.compile(
    r"[ )]{0,3}(?:[(\[][^()\[\]]{0,25}[)\]] ?|, p ?[=<] ?[\d.]{1,7} )?(?:(?:for|in|of|with|among|during) |\()"
    r"(?:(?:the|patients|cases|with|of|seasonal|pandemic|\d{4}|spanish|avian|swine) ){0,4}(?:hcov-)?"
)
_IN_PASSING = re.compile(
    r"(?:than|unlike|like|(?:similar|compared?|comparable|contrast|relative) (?:to|with))"
    r"(?: (?:that|those|of|for|in|the|seasonal|both))* (?:[a-z-]+(?:,| and| or) ){0,2}$"
)
_NEW_CLAUSE = re.compile(r", (?!which|where|with).{0,120}?\b(?:is|are|was|were|has|have|had|of|at)\b")
_SAMPLED_SENTENCES = 25
_CHARACTERS_PER_MENTION = 2500

Named = list[tuple[int, int, str]]


def diseases_in(text: str) -> Named:
    """Start, end and name of each disease in lower-case text."""
    return [(m.start(), m.end(), _name_of(m[0])) for m in _DISEASE.finditer(text)]


@lru_cache(maxsize=1024)
def _name_of(written: str) -> str:
    return next(name for name, pattern in _NAMES.items() if re.fullmatch(pattern, written))


def main_disease(document: Document, fallback: str | None) -> str | None:
    """The disease that the title names, else the one most named in the opening of the paper."""
    in_title = [name for _, _, name in diseases_in(lower_case(document.title))]
    if in_title and in_title != ["sars"]:  # A title's "SARS-CoV" often means the second.
        return "covid-19" if "covid-19" in in_title else in_title[0]
    opening = " ".join(sentence.text for sentence in document.sentences[:_SAMPLED_SENTENCES])
    counts = Counter(name for _, _, name in diseases_in(lower_case(opening)))
    if "covid-19" in counts:  # Its papers open with the history of SARS and MERS.
        return "covid-19"
    if in_title:
        return in_title[0]
    if fallback and (fallback in counts or counts.total() < 3):
        return fallback
    name, mentions = counts.most_common(1)[0] if counts else (None, 0)
    # One mention in a long opening is made in passing.
    return name if mentions > len(opening) // _CHARACTERS_PER_MENTION else None


def disease_of(candidate: Candidate, named: Named, main: str | None) -> str | None:
    """`named` are the diseases in the candidate's sentence."""
    reading, quantity = candidate.reading, candidate.quantity
    if reading.sentence.cells:
        label = reading.text[: reading.sentence.cells[0].end]
        for header in (candidate.column, label, lower_case(reading.sentence.section)):
            if len(names := {name for _, _, name in diseases_in(header)}) == 1:
                return names.pop()
        return main
    if all(name == main for _, _, name in named):
        return main
    text = reading.text
    members = reading.list_of(quantity)
    before = [entry for entry in named if entry[1] <= members[0].start]
    after = [entry for entry in named if entry[0] >= members[-1].end]
    if len(members) > 1:
        for side in (list(dict.fromkeys(n for _, _, n in entries)) for entries in (after, before)):
            if len(side) == len(members):
                return side[members.index(quantity)]
    if after and _ATTACHED.fullmatch(text, members[-1].end, after[0][0]):
        return after[0][2]
    for start, end, name in reversed(before):
        # "Unlike SARS, it has a period of 5 days" is not about SARS, but "than SARS (10%)" is.
        passing = _IN_PASSING.search(text, max(0, start - 60), start)
        if not passing or not _NEW_CLAUSE.search(text, end, quantity.start):
            return name
    return main
