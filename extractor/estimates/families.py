"""Features that tell apart parameters which share their words, such as R0 and Rt."""

import re
from functools import lru_cache

from extractor.estimates.candidate import Candidate

INTENSIVE_CARE = re.compile(r"\bicus?\b|intensive.care|critical|ventilat|intubat|ecmo")
_COHORT_IN_TITLE = re.compile(
    r"critically.{1,2}ill|critical (?:[a-z0-9-]+ )?(?:patients|cases)|\bicus?\b|intensive.care|ventilated"
    r"|ecmo|extracorporeal (?:membrane|life)|tracheo(?:s)?tom"
)
_MIXED_COHORT = re.compile(
    r"non.{0,2}(?:critical|icu|intensive)|severe(?:ly ill)? (?:and|or)"
    r"|(?:icu|care|unit) (?:admission|transfer)|(?:admission|transfer) to|capacity|beds|demand|model"
    r"|(?:risk of|need for) (?:icu|intensive)"
)
_INTENSIVE_CARE_PATIENTS = (
    r"(?:(?:critically.ill|\bicu|intensive.care|ventilated) (?:[a-z0-9-]+ ){0,3}(?:patients|adults|children)"
    r"|(?:patients|adults|children)(?: [a-z0-9()-]+){0,8}? admitted to (?:[a-z0-9-]+ ){0,3}"
    r"(?:icus?\b|intensive.care))"
)
_COHORT_IN_ABSTRACT = re.compile(
    rf"(?:includ|enrol|stud(?:y|ied)|cohort|analy[sz]|consecutive)[a-z]* (?:[a-z0-9,-]+ ){{0,3}}"
    rf"{_INTENSIVE_CARE_PATIENTS}"
)
_MIXED_ABSTRACT = re.compile(r"non.{0,2}(?:critical|icu)|\bwards?\b|\bmild")
_CITES = re.compile(r"et al|\[\d|reported")
_INTERVENTION = re.compile(
    r"lock.?down|interven|control|distancing|quarantin|restrict|measures|closure|isolation|vaccinat|npi"
    r"|curfew|mitigat|contain|\bban\b|polic|stay.at.home|block|response"
)
_EARLIER = re.compile(r"before|prior|without|absence|\bno |pre-|initial|early|beginning|unmitig|uncontr")
_LATER = re.compile(
    r"after|following|under|post|since|current|\bnow|later|latest|recent|subsequent|\bthen\b"
    r"|\b(?:by|on|as of) (?:\d|jan|feb|mar|apr|may|ju[nl])"
)
_AS_GROUP = re.compile(r"\b(?:of|in|among|for) (?!whom|which)(?:(?!were|was|and|had)[a-z0-9-]{1,14} ){0,7}$")
_DECLINE = re.compile(r"reduc|decreas|declin|drop|fell|fall|down to|lower")
_END_OF_CLAUSE = re.compile(r"[,;]| and (?!critical)| vs| versus | compared | than | while | whereas ")
_OF_THEM = re.compile(r"of (?:whom|which|these|those|them|the latter)")
_INFECTED = re.compile(r"infections|infected|asymptomatic")
_ALL_INFECTED = re.compile(
    r"(?:among|of|in) (?:all (?:[a-z]+ ){0,3}infect|(?:the |those )?infected (?:pop|peo|ind|is)|infections)"
    r"|per infection|including (?:asympt|undiag|undetect|unreport)"
)
_MODELLED = re.compile(r"scenario|simulat|model|would|project|predict")
_SIZES = {"none": (0.7, 1, 1.3, 1.6, 2), "fraction": (0.008, 0.015, 0.03, 0.1, 0.25), "days": (5, 10)}


def member_features(candidate: Candidate, title: str) -> list[str]:
    reading, cue, at, quantity = candidate.reading, candidate.cue, candidate.position, candidate.quantity
    words, text, unit = reading.words, reading.text, cue.parameter.unit
    said = cue.parameter.id
    plain = "basic" not in candidate.wording and "0" not in candidate.wording
    cue_kind = f"{said} {'plain' if plain else 'marked'}"
    size = quantity.size * quantity.scale
    features = ["bias", f"cue={said}", f"cue={cue_kind}", f"cue={said} {cue.named}"]
    features += (f"says {candidate.wording}", f"{cue_kind} -1={words[at - 1] if at else '^'}")
    features += [f"{cue_kind} from {step}" for step in _SIZES[unit] if size >= step]
    features += [
        f"also {other.parameter.id}" for other in reading.cues if other.parameter is not cue.parameter
    ]
    features += [f"left {word}" for word in dict.fromkeys(words[max(0, at - 6) : at])]
    features += [f"right {word}" for word in dict.fromkeys(words[at + 1 : at + 7])]

    if candidate.source in ("sentence", "previous"):
        # The shares of one list, as in "37% vs 49%", are of the same kind of patients.
        listed = reading.list_of(quantity) if unit == "fraction" else [quantity]
        start, end = listed[0].start, listed[-1].end
        before, after = text[max(0, start - 130) : start], text[end : end + 70].lstrip(" )")
    else:
        before, after = text[: reading.sentence.cells[0].end], "in " + candidate.column.replace(",", "")
    clause = _END_OF_CLAUSE.split(after, maxsplit=1)[0]
    if unit == "none":
        return features + _timing(cue_kind, before[-90:], clause, words[max(0, at - 3) : at], title)
    features += _intensive_care(before, clause)
    for place, passage in (("section", reading.sentence.section.lower()), ("text", text)):
        if INTENSIVE_CARE.search(passage) and (place == "text" or "severe" not in passage):
            features.append(f"intensive care in {place}")
    if where := intensive_care_cohort(title, reading.document.abstract):
        features += ("cohort in intensive care", f"intensive care cohort by {where}")
        features.append(f"intensive care cohort, {reading.sentence.part} cites={bool(_CITES.search(text))}")
    if text.endswith(("hospital ", "inpatient "), 0, cue.start):
        beside = any(other.parameter.id == "icu_fatality" for other in reading.cues)
        features.append(f"cue=in hospital, beside intensive care={beside}")
    if _INFECTED.search(before + clause):
        features.append(f"{cue_kind} of infections")
    if _ALL_INFECTED.search(before + " " + clause):
        features.append("cue=any, of all infections")
    if unit == "fraction" and "case" not in candidate.wording and "cfr" not in candidate.wording:
        modelled = bool(_MODELLED.search(text) or _MODELLED.search(reading.sentence.section.lower()))
        features.append(f"cue=unspecific, modelled={modelled} small={size < 0.025}")
    return features


@lru_cache(maxsize=4)
def intensive_care_cohort(title: str, abstract: str) -> str:
    """Where the paper says that all its patients were in intensive care: `title`, `abstract` or nowhere."""
    if _COHORT_IN_TITLE.search(title) and not _MIXED_COHORT.search(title):
        return "title"
    opening = abstract[:1200].lower()
    return "abstract" if _COHORT_IN_ABSTRACT.search(opening) and not _MIXED_ABSTRACT.search(opening) else ""


def _timing(cue_kind: str, before: str, clause: str, last_words: list[str], title: str) -> list[str]:
    """Whether a reproduction number is of the time before anything was done, or of a later one."""
    own_words = _END_OF_CLAUSE.split(before)[-1][-50:] + " " + clause
    when = "earlier" if _EARLIER.search(own_words) else "later" if _LATER.search(own_words) else "unsaid"
    features = [f"{cue_kind} {when}"]
    if _INTERVENTION.search(before + clause):
        features += (f"{cue_kind} intervention, {when}", f"cue=any intervention, {when}")
    end = "to" if "to" in last_words else "from" if "from" in last_words else "neither"
    if _DECLINE.search(before):
        features += (f"cue=any decline, {end}", f"{cue_kind} decline, {end}")
    if any(word in title for word in ("effective repro", "time-varying", "time-dependent", "real-time")):
        features.append(f"{cue_kind} title follows it in time")
    return features


def _intensive_care(before: str, clause: str) -> list[str]:
    features = []
    if mentions := list(INTENSIVE_CARE.finditer(clause)):
        features.append(f"intensive care after, {_part_played(clause, mentions[-1])}")
    if mentions := list(INTENSIVE_CARE.finditer(before)):
        part, between = _part_played(before, mentions[-1]), before[mentions[-1].end() :]
        # With a value of its own in between, the mention was about that one.
        features += (
            f"intensive care before, {part}",
            f"intensive care before, {part}, taken={'%' in between}",
        )
        if _OF_THEM.search(between):
            features.append("intensive care, of whom")
    return features


def _part_played(passage: str, mention: re.Match[str]) -> str:
    """Intensive-care patients as the denominator, or intensive care as one more outcome in a list."""
    leading, following = passage[max(0, mention.start() - 60) : mention.start()], passage[mention.end() :]
    if re.search(r"severe(?: or | and |/)$", leading):
        return "with severe"
    if re.search(r"\bno[nt]\b.{0,20}$|without.{0,12}$", leading):
        return "negated"
    if re.search(r"%\)? (?:(?!of |in |among |for )[a-z]{2,12} ){0,6}$", leading):
        return "outcome"
    if following.startswith((" admission", " care unit admission", " unit admission")):
        return "outcome"
    if re.search(r"(?:need|rate|risk|use|incidence|proportion)s? (?:of|for) (?:[a-z]+ ){0,2}$", leading):
        return "group" if re.search(r"(?:mortality|fatality|death) rates? ", leading[-35:]) else "outcome"
    if _AS_GROUP.search(leading) or re.match(r"[a-z]{0,3}(?: ill)? (?:patients|cases|mortality)", following):
        return "group"
    return "outcome" if "%" in passage else "other"
