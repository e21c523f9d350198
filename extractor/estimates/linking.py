"""Pair each quantity in a sentence with the cues that it might belong to."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from extractor.estimates.candidate import Candidate, can_measure
from extractor.estimates.clauses import has_own_predicate, names_the_group, without_asides
from extractor.estimates.coordination import place_in_list, statistic_of
from extractor.estimates.exclusions import (
    belongs_to_symbol,
    has_other_sense,
    is_difference,
    is_excluded,
    is_under_a_statistic,
    leads_to_integer,
)
from extractor.estimates.lexicon import CLASS_OF, GLUE
from extractor.estimates.link_features import Link, link_features, list_features, relation_of
from extractor.estimates.phrases import without_qualifiers
from extractor.estimates.reading import Reading, lay_out

_FARTHEST = 70
_COSTLIEST = {(True, "<"): 18.0, (True, ">"): 8.0, (False, "<"): 9.0, (False, ">"): 4.5}
"""By whether the cue is a name, and its side. Beyond these, next to no labelled pair is right."""


def prose_candidates(reading: Reading) -> Iterator[Candidate]:
    """For each quantity and family, the pair with the nearest cue."""
    cues = [*reading.cues, reading.inherited] if reading.inherited else reading.cues
    measured = (q for q in reading.quantities if any(can_measure(q, cue) for cue in cues))
    if not any(not q.is_bare_integer or leads_to_integer(reading.text, q) for q in measured):
        return
    lay_out(reading)
    _drop_idle_cues(reading)
    lists: dict[int, list[int]] = {}
    for number, quantity in enumerate(reading.quantities):
        if reading.quantity_at[number] >= 0:
            lists.setdefault(quantity.head, []).append(number)
    links = _outward(_best_links(reading, lists))

    earlier: dict[str, tuple[Link, Candidate]] = {}
    shared: dict[tuple[int, int, str, bool], list[str]] = {}
    for link in links:
        quantity, cue = reading.quantities[link.number], link.cue
        members = lists[quantity.head]
        wording = "" if link.side == "^" else reading.text[cue.start : cue.end].replace("-", " ")
        pair = (quantity.head, link.cue_at, cue.family, cue.named)
        if pair not in shared:
            shared[pair] = list_features(reading, link, members)
        candidate = Candidate(
            reading,
            quantity,
            reading.quantity_at[link.number],
            cue,
            wording,
            "previous" if link.side == "^" else "sentence",
            link_features(reading, link, wording, links) + shared[pair],
            statistic_of(reading, members, link.number, link.cue_at),
            listed=link.place.startswith("own"),
        )
        if cue.family in earlier:
            before, candidate.earlier = earlier[cue.family]
            candidate.relation = relation_of(reading, link, before)
        else:
            candidate.features.append(f"{cue.parameter.unit[0]}{cue.named}{link.side} first")
        if not quantity.is_bare_integer or cue.family not in earlier or len(members) > 1:
            earlier[cue.family] = (link, candidate)
        yield candidate


def _outward(links: list[Link]) -> list[Link]:
    """In reading order, but away from a cue that follows: "5% of men and 3% of women died" begins at 3%."""
    ordered: list[Link] = []
    for (_, side, _), run in groupby(
        sorted(links, key=lambda link: link.cue.family),
        lambda link: (link.cue.family, link.side, link.cue_at),
    ):
        ordered += [*run][:: -1 if side == ">" else 1]
    return ordered


def _best_links(reading: Reading, lists: dict[int, list[int]]) -> list[Link]:
    """In the order of their quantities."""
    best: dict[tuple[int, str], Link] = {}
    for members in lists.values():
        for link in _links(reading, members):
            key = (link.number, link.cue.family)
            if key not in best or _rank(link) < _rank(best[key]):
                best[key] = link
    links = []
    nearest: dict[int, float] = {}
    for (number, family), link in sorted(best.items()):
        members = lists[reading.quantities[number].head]
        link.place = place_in_list(reading, members, number, family)
        if link.place == "another's":
            continue
        if link.place.startswith("own"):  # The other names of the list stand in the gap, but not in the way.
            link.gap, link.cost = [], 0.0
        _pair_with_cues(reading, link, members)
        if link.side != ">":
            nearest[number] = min(link.cost, nearest.get(number, link.cost))
        links.append(link)
    # Without its unit, a duration or a share must follow its name, and be nearest to it.
    return [
        link
        for link in links
        if reading.quantities[link.number].unit
        or link.cue.parameter.unit == "none"
        or (link.side != ">" and link.cost <= nearest[link.number])
    ]


def _rank(link: Link) -> float:
    return link.cost + (0 if link.cue.named else 1)


def _links(reading: Reading, members: list[int]) -> Iterator[Link]:
    """A list is linked as a whole: the gap runs to its nearer end."""
    first, last = reading.quantity_at[members[0]], reading.quantity_at[members[-1]]
    allowed: list[int] | None = None
    for cue, at in zip(reading.cues, reading.cue_at, strict=True):
        if at < 0 or not first - _FARTHEST < at < last + _FARTHEST:
            continue
        if not any(can_measure(reading.quantities[number], cue) for number in members):
            continue
        if allowed is None:
            allowed = _allowed(reading, members)
        fitting = [number for number in allowed if can_measure(reading.quantities[number], cue)]
        fitting = [number for number in fitting if not _is_anothers(reading, number, at)]
        if not fitting:
            continue
        if not reading.quantities[fitting[0]].unit and is_under_a_statistic(reading.text, cue):
            continue
        side = "<" if at < first else ">"
        gap = without_asides(reading.words[at + 1 : first] if side == "<" else reading.words[last + 1 : at])
        cost = _cost(gap, side, reading.names)
        if side == "<" and cue.parameter.unit == "fraction":
            fitting = [n for n in fitting if not has_own_predicate(reading.words, reading.quantity_at[n])]
        if cost <= _COSTLIEST[cue.named, side] or _is_parallel(gap, side):
            for number in fitting:
                if cost < 4 or not reading.quantities[number].is_bare_integer:
                    yield Link(number, cue, at, side, gap, cost)
    if (cue_before := reading.inherited) and first < _FARTHEST:
        gap = without_asides(reading.words[:first])
        cost = _cost(gap, "<", reading.names) + 1
        for number in _allowed(reading, members) if cost < 7 else ():
            quantity = reading.quantities[number]
            if not quantity.is_bare_integer and can_measure(quantity, cue_before):
                yield Link(number, cue_before, -1, "^", gap, cost)


def _is_anothers(reading: Reading, number: int, cue_at: int) -> bool:
    """Whether the cue has had its value, and this one is a further symbol's."""
    at = reading.quantity_at[number]
    return (
        reading.words[at - 1] == "="
        and reading.words[at - 2][0] != "@"
        and any(word[0] == "#" for word in reading.words[cue_at:at])
        and belongs_to_symbol(reading.text, reading.quantities[number])
    )


def _is_parallel(gap: list[str], side: str) -> bool:
    """As in "5% of those given the drug and 9% of those given a placebo died"."""
    if side != ">" or "#%" not in gap:
        return False
    return gap[:1] == gap[gap.index("#%") + 1 :][:1] or len(without_qualifiers(gap, after_value=True)) <= 5


def _drop_idle_cues(reading: Reading) -> None:
    """A hint that names who was studied is only another word for patients, and R may be any symbol."""
    words = reading.words
    for number, (cue, at) in enumerate(zip(reading.cues, reading.cue_at, strict=True)):
        if at >= 0 and has_other_sense(reading.text, cue):
            reading.cue_at[number] = -1
            continue
        if cue.named or at < 0:
            continue
        if reading.opening.is_any_symbol(cue, reading.text):
            words[at], reading.cue_at[number] = "symbol", -1
        elif cue.parameter.unit == "fraction" and names_the_group(words, at):
            reading.cue_at[number] = -1
            words[at] = words[at] if at in reading.cue_at else "patients"


def _pair_with_cues(reading: Reading, link: Link, members: list[int]) -> None:
    """In "ICU and hospital stay were 9 and 15 days", each value takes the cue in its own place."""
    first = reading.quantity_at[members[0]]
    kin = [
        (cue, at)
        for cue, at in zip(reading.cues, reading.cue_at, strict=True)
        if cue.family == link.cue.family and max(0, first - 20) <= at < first
    ][-len(members) :]
    if not len(kin) == len({cue.parameter.id for cue, _ in kin}) == len(members) > 1:
        return
    words = reading.words
    if {"and", ","} & {*words[kin[0][1] : kin[-1][1]]} and "and" in words[first : first + 2 * len(members)]:
        cue, link.cue_at = kin[members.index(link.number)]
        link.cue = replace(cue, named=True)


def _allowed(reading: Reading, members: list[int]) -> list[int]:
    """What excludes the first of a list ("fell by 2 and 3 days") excludes the rest."""
    listed = [reading.quantities[number] for number in members]
    if len(listed) > 5 and all(q.unit == "days" and q.whole and q.lower is None for q in listed):
        return []  # one duration per patient
    if len(members) > 1 and is_difference(reading.text, reading.quantities[members[-1]]):
        return []  # "85% and 55% higher"
    if is_excluded(reading.text, reading.quantities[members[0]]):
        return [
            n
            for n in members[1:]
            if reading.quantities[members[0]].is_bare_integer and _allowed(reading, [n])
        ]
    return [members[0], *(n for n in members[1:] if not is_excluded(reading.text, reading.quantities[n]))]


def _cost(gap: list[str], side: str, names: set[str]) -> float:
    """Roughly how many other subjects stand between the two."""
    cost = 0.3 if side == ">" else 0.0
    for word in gap:
        if word in GLUE:
            cost += 0.1
        elif word in names or CLASS_OF.get(word) == "group":
            cost += 0.3
        elif word in (",", "and", "while", "whereas", "but"):
            cost += 2.0 if side == ">" else 0.7
        elif word == ";":
            cost += 3.0 if side == ">" else 1.5
        else:
            cost += 1.2 if word[0] in "#@" else 0.7
    return cost
