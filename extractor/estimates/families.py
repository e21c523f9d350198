"""Features that tell apart parameters which share their words, such as R0 and Rt."""

import re

from extractor.estimates.candidate import Candidate

INTENSIVE_CARE = re.compile(r"\bicus?\b|intensive.care|critical|ventilat|intubat|ecmo")
_INTERVENTION = re.compile(
    r"lock.?down|interven|control|distancing|quarantin|restrict|measures|closure|isolation|vaccinat|npi"
)
_AS_GROUP = re.compile(r"\b(?:of|in|among|for) (?!whom|which)(?:(?!were|was|and|had)[a-z0-9-]{1,14} ){0,6}$")
_DECLINE = re.compile(r"reduc|decreas|declin|drop|fell|fall|down to|lower")


def member_features(candidate: Candidate, title: str) -> list[str]:
    reading, cue, at, quantity = candidate.reading, candidate.cue, candidate.position, candidate.quantity
    words, text = reading.words, reading.text
    said = cue.parameter.id
    plain = "basic" not in candidate.wording and "0" not in candidate.wording
    cue_kind = f"{said} {'plain' if plain else 'marked'}"
    features = [
        "bias",
        f"cue={said}",
        f"cue={cue_kind}",
        f"cue={said} {cue.named}",
        f"says {candidate.wording}",
    ]
    features += [
        f"also {other.parameter.id}" for other in reading.cues if other.parameter is not cue.parameter
    ]
    features += [f"left {word}" for word in dict.fromkeys(words[max(0, at - 6) : at])]
    features += [f"right {word}" for word in dict.fromkeys(words[at + 1 : at + 7])]
    features.append(f"{cue_kind} -1={words[at - 1] if at else '^'}")
    size = quantity.size * quantity.scale
    features.append(f"{cue_kind} size={sum(size >= step for step in (0.015, 0.1, 0.25, 1, 1.5, 2))}")

    if candidate.source in ("sentence", "previous"):
        before, after = (
            text[max(0, quantity.start - 90) : quantity.start],
            text[quantity.end : quantity.end + 50],
        )
    else:
        before, after = text[: reading.sentence.cells[0].end], "in " + candidate.column.replace(",", "")
    clause = re.split(r"[,;]| and | vs| versus | compared ", after, maxsplit=1)[0]
    for where, passage in (("after", clause), ("before", before)):
        if mentions := list(INTENSIVE_CARE.finditer(passage)):
            features.append(f"intensive care {where}, {_part_played(passage, mentions[-1])}")
    if re.search(r"of (?:whom|which|these|those|them|the latter)", before[-40:]) and INTENSIVE_CARE.search(
        before
    ):
        features.append("intensive care, of whom")
    if re.search(r"infections|infected|asymptomatic", before + clause):
        features.append(f"{cue_kind} of infections")
    if re.search(r"(?:among|of|in) all (?:[a-z]+ ){0,3}infect|per infection", before + clause):
        features.append("cue=any, of all infections")
    for place, passage in (("title", title), ("section", reading.sentence.section.lower()), ("text", text)):
        if INTENSIVE_CARE.search(passage) and "severe" not in passage:
            features.append(f"intensive care in {place}")
    if _INTERVENTION.search(before + clause):
        earlier = bool(re.search(r"before|prior|without|absence|\bno |pre-|initial", before[-40:] + clause))
        features += (
            f"{cue_kind} intervention, earlier={earlier}",
            f"cue=any intervention, earlier={earlier}",
        )
    if _DECLINE.search(before):
        features.append(f"cue=any decline, to={'to' in words[max(0, at - 3) : at]}")
        features.append(f"{cue_kind} decline, from={'from' in words[max(0, at - 2) : at]}")
    return features


def _part_played(passage: str, mention: re.Match[str]) -> str:
    """Intensive-care patients as the denominator, or intensive care as one more outcome in a list."""
    leading = passage[max(0, mention.start() - 45) : mention.start()]
    if re.search(r"severe(?: or | and |/)$", leading):
        return "with severe"
    if re.search(r"\bno[nt]\b.{0,20}$|without.{0,12}$", leading):
        return "negated"
    if _AS_GROUP.search(leading) or re.match(
        r"[a-z]{0,3}(?: ill)? (?:patients|cases|mortality)", passage[mention.end() :]
    ):
        return "group"
    return "outcome" if "%" in passage else "other"
