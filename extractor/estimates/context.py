"""Who was studied, where and when. Only what the text says: unknown stays unknown."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from importlib.resources import files

from extractor.catalogue import Parameter
from extractor.document import Document
from extractor.estimate import Population, Spread
from extractor.estimates.candidate import Candidate
from extractor.estimates.lexicon import STATISTICS
from extractor.estimates.quantity import Quantity

_CAPITALISED = re.compile(r"[A-Z][\w.'’]*(?: (?:of |and )?[A-Z][\w'’]*){0,3}")
_MONTH = (
    r"(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?"
    r"|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)\b\.?"
)
_DAY = r"\d\d?(?: ?(?:st|nd|rd|th))?\b"
_YEAR = r"(?:19|20)\d\d\b"
_DATE = rf"(?:(?:{_DAY} (?:of )?{_MONTH}|{_MONTH}(?: {_DAY})?)(?: ?,? {_YEAR})?|{_YEAR})"
_SPAN = rf"(?:[Ff]rom|[Bb]etween|[Dd]uring) (?:{_DATE}|{_DAY}) ?(?:to|and|through|until|[-–]) ?{_DATE}"
_STUDY_PERIOD = re.compile(_SPAN)
_PERIOD = re.compile(rf"{_SPAN}|\b(?:[Aa]s of|[Bb]efore|[Aa]fter|[Ss]ince|[Uu]ntil|[Bb]y|[IiOo]n) {_DATE}")
_HAS_DATE = re.compile(r" (?:[JFMASOND][aepuco][nbrylgptvc]|20\d\d|19\d\d)")
_VARIANT = re.compile(
    r"(?=[OABGDXHCcZS])\b(?:Omicron(?: B[AQ]\.\d[\d.]{0,6}\b)?|"
    r"(?:Alpha|Beta|Gamma|Delta)(?= (?:variant|VOC|strain|wave|lineage|\(B))"
    r"|Delta(?= and Omicron)|(?:B\.1|BA|BQ|XBB)(?:\.\d{1,3}){1,3}|D614G|H\d\d?N\d(?:pdm09)?"
    r"|[Cc]lade I{1,2}[ab]?\b"
    r"|(?:Zaire|Sudan|Bundibugyo)(?= (?:ebola|virus|strain|species)))"
)
_AGE_GROUP = (
    r"(?:(?:(?:patients|those|people|cases|individuals|adults) )?"
    r"(?:ages?d?|older than|younger than|over|under|above|below)[ -][<>≤≥]? ?"
    r"|(?:patients|those|people|individuals) (?:[<>≤≥] ?|(?=\d\d years)))"
    r"\d\d?(?!\.?\d| ?%| days)(?: ?(?:-|to) ?\d\d)?(?: ?y(?:ears)?)?(?: of age)?"
    r"(?: (?:or|and) (?:older|over|above))?"
)
_GROUP_WORDS = (
    r"(?:wo)?m[ae]n|(?:fe)?males?|children|adults|infants|(?:the )?elderly|(?:non-?)?survivors|pregnant women"
    r"|health ?care workers|(?:non-?)?households?(?: transmissions?)?"
    rf"|{_AGE_GROUP}|\d\d? ?- ?\d\d (?:years? )?(?:age group|olds)"
    r"|(?:patients|those|cases) (?:with|without|who|receiving|treated with|taking|given|prescribed|requiring)"
    r"(?! covid| sars| mers| ebola| evd| zika| lassa| nipah| influenza| mpox| measles| corona| novel| ncp"
    r"| more| less| at | confirmed| lab| 2019| known| available| complete| an? (?:known|final)| outcome)"
    r"(?: (?!and\b|was\b|were\b|is\b|had\b|than\b|vs\b|compared\b)[a-z][a-z-]{0,20}){1,3}"
    r"|(?:non-?)?(?:severe|mild|moderate|imported|local|secondary|older|younger|(?:fe)?male|asymptomatic"
    r"|elderly"
    r"|deceased|diabetic|hypertensive|obese|(?:un)?vaccinated|pregnant"
    r"|pediatric|paediatric|cancer) (?:patients|cases|individuals)"
    r"|(?!(?:this|our|study|whole|entire|total|overall) (?:group|study|patient))"
    r"(?:[a-z0-9][a-z0-9-]{0,20} ){1,2}(?:(?:sub)?group|arm)"
    r"|group[ -][a-z0-9+]{1,5}(?<! of)(?<! was)(?<! with)"
)
_OPENS_WITH_AGE = re.compile(rf"(?:^|, (?:and |while |but )?)(?=patients|those|people)({_AGE_GROUP})\b")
_AFTER_COUNTS = re.compile(rf" ({_GROUP_WORDS})\b")
_VERSUS = re.compile(r",? ?(?:vs\.?|versus|v\.|cf\.|compared (?:to|with)) ?")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")
_COUNTS = ("two", "three", "four", "five", "six")
_CONTRASTED = re.compile(r"\bnon[ -]?([a-z0-9]{2,20}) (?:patients|cases)")
_VISITED = ("been to ", "travel to ", "travelled to ", "traveled to ", "leaving ", "exposure to ", "visited ")
_BY_DEFINITION_OF = {
    "onset_to_death": re.compile(r"deceased|died|non-?survivors"),
    "icu_stay": re.compile(r"icu|intensive|critical"),
    "icu_fatality": re.compile(r"icu|intensive|critical"),
    "hospital_stay": re.compile(r"hospital|admi"),
}
"""Groups to which the parameter applies anyway, and which are therefore no subgroups."""
_SUBGROUP = re.compile(
    rf"(?:^| )(?:in|for|among|of) (?:the )?(?:\d{{1,5}} )??(?:covid-19 )?({_GROUP_WORDS})\b"
)
_BEFORE_BRACKET = re.compile(r"\b((?:wo)?men|(?:fe)?males?(?: patients| cases)?) ?[(\[]$")
_WHOLE_SAMPLE = re.compile(
    r"et al|\[\d|\b(?:study|all|total|overall|values?|estimates?|mean|median)\b|^"
    r"(?:no\.?|n|patients|cases)\W*$|\bno\.|\bn \(%"
)
_POPULATIONS: tuple[tuple[Population, str], ...] = (
    ("icu", r"(?:icu|critical(?:ly.ill)?|ventilated) (?:[a-z0-9-]+ )?(?:patients|cases)"),
    ("hospital", r"hospitali[sz]ed|inpatients|in-? ?hospital|hospital"
    r"(?:-admitted| patients| cases| admissions)|(?:of|among) (?:new |all )?admissions"
     r"|admitted (?:patients|cases|with|to (?!(?:the |an )?(?:icu|intensive|critical)))"),
    ("infections", r"infections|(?:the|all|those) infected|infected (?:people|individuals|persons)"),
    ("cases", r"cases"),
)  # fmt: skip
_POPULATION = re.compile("|".join(rf"\b({pattern})" for _, pattern in _POPULATIONS))
_PREDICATES = ("were ", "was ", "be ", "are ")
_OF_THEM = re.compile(r"(?:of|among) (?:whom|which|these|those|them|the latter)")
_HOSPITAL_STUDY = re.compile(
    r"(?<!% were )(?<!%\) were )(?:hospitali[sz]ed|admitted (?:to|with|in|for|between|from))"
    r"|inpatients|\bHospital\b"
)
_NO_COHORT = re.compile(r"(?i)model+ing|simulat|forecast|project|population|surveillance|review|nationwide")
# Patients' delays vary by more than this share of their mean; a smaller "± x" may be a standard error.
_LEAST_VARIATION = 0.05
_LONGEST_ABSTRACT = 8000
_BY_DEFINITION: dict[str, Population] = {
    "icu_fatality": "icu",
    "infection_fatality_ratio": "infections",
    "asymptomatic_proportion": "infections",
}
_PEOPLE = (
    r" (?:[a-z][a-z0-9-]{0,20} ){0,4}?(?:patients|cases|people|persons|individuals|children|subjects"
    r"|participants"
    r"|adults|infections|women|men|pairs|inpatients|residents|infants|travell?ers|workers|passengers)\b"
)
_SAMPLE = re.compile(
    rf"(?<![\w.,/-])(\d{{1,3}}(?:,\d{{3}})+|\d{{1,7}})(?={_PEOPLE})|(?<!% \()\bn ?= ?(\d{{1,7}})\b"
)
_OTHER_MATTER = re.compile(r"; (?!n ?=)| (?:than|compared|similar to|consistent with) ")
_A_PART = re.compile(rf"{_PEOPLE} \([\d.]{{1,5}} ?%\)")
_STATES_SAMPLE = re.compile(
    r"total of|includ|enrol|analy[sz]|recruit|identified|collected|based on|\bof \d|among \d"
)
_NOT_A_SAMPLE = re.compile(r"worldwide|globally|countries|as of|deaths|more than|over \d|has |have ")


Phrases = list[tuple[int, int, str]]
"""Start, end and wording."""


@cache
def _places() -> dict[str, str]:
    """Each spelling of a place, with its usual one."""
    lines = files("extractor.estimates").joinpath("places.txt").read_text(encoding="utf-8").splitlines()
    entries = (entry.split("=") for line in lines if not line.startswith("#") for entry in line.split(", "))
    return {spelling: spellings[0] for spellings in entries for spelling in spellings}


def places_in(text: str) -> Phrases:
    known, found = _places(), []
    for match in _CAPITALISED.finditer(text):
        words, first, at = match[0].split(" "), 0, match.start()
        while first < len(words):
            for last in range(len(words), first, -1):
                spelling = " ".join(words[first:last])
                if place := known.get(spelling) or known.get(spelling.rstrip(".")):
                    if text.endswith(_VISITED, 0, at):
                        break
                    excluded = text[max(0, at - 11) : at].endswith(
                        ("outside ", "outside of ", "except ", "excluding ")
                    )
                    found.append((at, at + len(spelling), f"outside {place}" if excluded else place))
                    break
            at += len(spelling) + 1
            first = last
    return found


class Setting:
    """What the title and abstract say of the study as a whole. It applies to the paper's own values only."""

    def __init__(self, document: Document) -> None:
        places = [name for _, _, name in places_in(document.title)]
        # "Wuhan, China" is one place; "Italy and Spain" are two, and a value could belong to either.
        nested = len(places) == 2 and any(
            f"{places[0]}{joint}" in document.title for joint in (", ", " Province, ")
        )
        self.place = places[0] if nested or len(set(places)) == 1 else None
        periods = [span for span in _STUDY_PERIOD.findall(document.abstract) if re.search(_MONTH, span)]
        self.period = periods[0][0].lower() + periods[0][1:] if len(periods) == 1 else None
        variants = set(_VARIANT.findall(document.title))
        self.variant = variants.pop() if len(variants) == 1 else None
        opening = document.abstract or " ".join(sentence.text for sentence in document.sentences[:40])
        self.in_hospital = not _NO_COHORT.search(document.title) and bool(
            _HOSPITAL_STUDY.search(f"{document.title} {opening}")
        )
        sizes = (
            _sample_in(text)
            for sentence in document.sentences[:25]
            if sentence.part in ("title", "abstract")
            and (_STATES_SAMPLE.search(text := sentence.text.lower()) and not _NOT_A_SAMPLE.search(text))
        )
        self.sample_size = next(filter(None, sizes), None)
        if len(document.abstract) > _LONGEST_ABSTRACT:  # a conference's book of abstracts: many studies
            self.period, self.sample_size, self.in_hospital = None, None, False


def circumstances(
    candidate: Candidate, parameter: str
) -> tuple[str | None, str | None, str | None, str | None]:
    """Place, period, variant and subgroup, as far as the value's own sentence gives them."""
    places, periods, variants = _phrases(candidate.reading.sentence.text)
    subgroup, implied = _subgroup(candidate), _BY_DEFINITION_OF.get(parameter)
    if (
        subgroup
        and implied
        and implied.search(subgroup)
        and not re.search(r"\bno[nt]-?(?!surv)|without", subgroup)
    ):
        subgroup = None
    place, period, variant = (_nearest(candidate, phrases) for phrases in (places, periods, variants))
    if not subgroup and (compared := _compared_values(candidate)):
        others = [replace(candidate, quantity=q) for q in compared if q is not candidate.quantity]
        settings = ((place, places), (period, periods), (variant, variants))
        if not any(own and all(_nearest(o, phrases) != own for o in others) for own, phrases in settings):
            rank = next(n for n, quantity in enumerate(compared) if quantity is candidate.quantity)
            subgroup = f"{_ORDINALS[rank]} of {_COUNTS[len(compared) - 2]} compared groups"
            place = place if len(places) == 1 else None
    return place, period, variant, subgroup


def _compared_values(candidate: Candidate) -> list[Quantity]:
    """None of "14% vs 6%" or "3%, 7% and 20%, respectively" is of the whole sample, whatever the groups."""
    reading, quantity = candidate.reading, candidate.quantity
    listed = reading.list_of(quantity)
    if reading.sentence.cells or not 2 <= len(listed) <= len(_ORDINALS):
        return []
    if len(listed) == 2 and _VERSUS.fullmatch(reading.text, listed[0].end, listed[1].start):
        return listed
    # A list of reproduction numbers is as often of methods, and one of names has a value for each.
    of_patients = candidate.cue.parameter.unit != "none" and candidate.cue.parameter.id != "doubling_time"
    alike = sum(cue.named for cue in reading.cues) < 2 and not {"median", "mean"} <= {
        STATISTICS.get(word) for word in reading.words
    }
    return listed if of_patients and alike and not candidate.listed and "respectively" in reading.text else []


@lru_cache(maxsize=4)
def _phrases(text: str) -> tuple[Phrases, Phrases, Phrases]:
    variants = [(match.start(), match.end(), match[0]) for match in _VARIANT.finditer(text)]
    return places_in(text), _periods(text), variants


def _periods(text: str) -> Phrases:
    if not _HAS_DATE.search(text):
        return []
    return [
        (match.start(), match.end(), match[0][0].lower() + match[0][1:]) for match in _PERIOD.finditer(text)
    ]


@lru_cache(maxsize=4)
def _groups_in(text: str) -> Phrases:
    matches = [*_SUBGROUP.finditer(text), *(_OPENS_WITH_AGE.finditer(text) if " year" in text else ())]
    for trait in {match[1] for match in _CONTRASTED.finditer(text)}:  # "ARDS patients", "non-ARDS patients"
        matches += re.finditer(
            rf"(?:in|for|among|of) (?:the )?((?:non[ -]?)?{trait} (?:patients|cases))", text
        )
    return sorted({(match.start(1), match.end(1), match[1]) for match in matches})


def _subgroup(candidate: Candidate) -> str | None:
    reading, cue = candidate.reading, candidate.cue
    if cells := reading.sentence.cells:
        own = next(cell for cell in cells[1:] if cell.end >= candidate.quantity.end)
        across = (
            reading.sentence.text[: cells[0].end] if candidate.source in ("column", "caption") else own.column
        )
        across = re.sub(r",? ?\(? ?\b[nN] ?= ?[\d,]+ ?\)?", "", across).strip()
        return across if across and not _WHOLE_SAMPLE.search(across.lower()) else None
    groups = [
        (start, end, name)
        for start, end, name in _groups_in(reading.text)
        if candidate.source == "previous" or end <= cue.start or start >= cue.end
    ]
    quantity = candidate.quantity
    if labelled := _BEFORE_BRACKET.search(reading.text, max(0, quantity.start - 20), quantity.start):
        return labelled[1]
    counted = _AFTER_COUNTS.match(reading.text, quantity.end) if quantity.numerator is not None else None
    if counted and counted.end() <= cue.start:
        return counted[1]  # "9 of 16 severe patients needed intensive care"
    if len(groups) == 1 and (pair := re.match(rf" and ({_GROUP_WORDS})\b", reading.text[groups[0][1] :])):
        groups.append((groups[0][1] + 5, groups[0][1] + pair.end(), pair[1]))
    return _nearest(candidate, groups, distinguishes=True)


def _nearest(candidate: Candidate, phrases: Phrases, distinguishes: bool = False) -> str | None:
    """The value's phrase: its partner in a list, the one right after it, or the last before."""
    if not phrases:
        return None
    quantity, reading = candidate.quantity, candidate.reading
    if cells := reading.sentence.cells:
        own = next(n for n, cell in enumerate(cells) if cell.end >= quantity.end)
        mine = [p for p in phrases if p[1] <= cells[0].end or cells[own - 1].end <= p[0] < cells[own].end]
        return mine[-1][2] if mine else None
    members = reading.list_of(quantity)
    before = [phrase for phrase in phrases if phrase[1] <= members[0].start]
    after = [phrase for phrase in phrases if phrase[0] >= members[-1].end]
    if len(members) > 1:
        for side in (after, before):
            if len(side) == len(members):
                return side[members.index(quantity)][2]
    if after and not re.search(
        r"[,;\d]|\b(?:and|than|while|but|compared)\b", reading.text[members[-1].end : after[0][0]]
    ):
        return after[0][2] if quantity is members[-1] or len(after) == 1 else None
    if not before or (len(members) > 1 and len(after) > 1):
        return None
    start, end, _ = before[-1]
    # A phrase that follows an earlier value, or has one of its own, belongs to that one.
    taken = any(
        other.unit == quantity.unit and not other.is_bare_integer and other.head != quantity.head
        and (start <= other.start < quantity.start or _follows(reading.text, other.end, start))
        for other in reading.quantities
    )  # fmt: skip
    in_passing = re.search(
        r"(?:than|compared (?:to|with))(?: in| for| that of| the)* $", reading.text[:start]
    )
    if taken or (in_passing and quantity.start - end > 3) or (distinguishes and len(members) > 1):
        return None
    joint = reading.text[before[-2][1] : before[-1][0]] if len(before) > 1 else ""
    if joint in (" and ", ", and ") and not distinguishes:
        return None  # the last of a list
    return before[-2 if joint == ", " else -1][2]


def _follows(text: str, end: int, start: int) -> bool:
    return 0 <= start - end < 12 and not re.search(r"[,;]|and", text[end:start])


def population_of(candidate: Candidate, parameter: str, in_hospital: bool) -> Population | None:
    """Who is in the denominator of a share. `in_hospital`: the study is of hospital patients."""
    if candidate.cue.parameter.unit != "fraction":
        return None
    if parameter == "asymptomatic_proportion" and in_hospital:
        return "hospital"  # Few infections without symptoms reach a hospital.
    if parameter in _BY_DEFINITION:
        return _BY_DEFINITION[parameter]
    cue, quantity, text = candidate.cue, candidate.quantity, candidate.reading.text
    stated = [
        (abs(match.start() - quantity.end), _POPULATIONS[(match.lastindex or 1) - 1][0])
        for match in _POPULATION.finditer(text)
        # The cue's own words are the numerator: "5% were hospitalised", "20% were severe cases".
        if (candidate.source != "sentence" or not cue.start - 1 <= match.start() <= cue.end + 1)
        and not _is_another_outcome(text, match, quantity)
    ]
    # Intensive-care patients as a denominator make the value `icu_fatality`; here they are another subject.
    kinds = [kind for _, kind in sorted(stated) if kind != "icu"]
    if "hospital" in kinds or text[max(0, cue.start - 9) : cue.start].startswith("hospital"):
        return "hospital"
    if in_hospital and "hospital" not in candidate.wording:
        return "hospital"
    if kinds:
        return kinds[0]
    return "cases" if "case" in candidate.wording or "cfr" in candidate.wording else None


def _is_another_outcome(text: str, phrase: re.Match[str], quantity: Quantity) -> bool:
    """In "30% were hospitalised and 2% died" the deaths are not among inpatients; with "of whom" they are."""
    if not text.endswith(_PREDICATES, 0, phrase.start()) or text.endswith("who were ", 0, phrase.start()):
        return False
    has_share = "%" in text[max(0, phrase.start() - 45) : phrase.start()]
    return has_share and not _OF_THEM.search(text, phrase.end(), quantity.end + 20)


def sample_size_of(candidate: Candidate) -> int | None:
    quantity = candidate.quantity
    if quantity.denominator or quantity.sample_size:
        return quantity.denominator or quantity.sample_size
    if candidate.cue.parameter.unit != "days" or candidate.reading.sentence.cells:
        return None
    text = candidate.reading.text
    other = _OTHER_MATTER.search(text, quantity.end)  # A count after this is not the value's sample.
    return _sample_in(text[: other.start()] if other else text)


def _sample_in(text: str) -> int | None:
    """The count of people in a sentence, if it has just one."""
    counts = {
        int((match[1] or match[2]).replace(",", ""))
        for match in _SAMPLE.finditer(text)
        if not text.endswith(
            ("removed ", "removing ", "excluded ", "excluding ", "except "), 0, match.start()
        )
        and not _A_PART.match(text, match.end())
        and not re.match(
            r" (?:days?|weeks?|hours?|years?|novel|ncov|corona|to|and|in|for)\b", text[match.end() :]
        )
    } - {0, 1, 2019, 2020}
    return counts.pop() if len(counts) == 1 else None


def spread_of(quantity: Quantity, parameter: Parameter) -> Spread | None:
    """What the bounds describe or, without bounds, the SD."""
    if quantity.interval == "ci":
        return "uncertainty"
    if quantity.value is None or (quantity.lower is None and quantity.sd is None):
        return None
    if parameter.unit != "days" or parameter.id == "doubling_time":  # No patient has one of these.
        return "variation" if quantity.interval == "iqr" else None
    if quantity.lower is None and (quantity.sd or 0) < _LEAST_VARIATION * quantity.value:
        return None
    # Unlabelled bounds may be the patients' extremes, their quartiles, or a confidence interval.
    return None if quantity.interval == "range" and not quantity.labelled else "variation"
