"""Pair each quantity in a sentence with the cues that it might belong to, and describe each pair.

Features that begin with a family's name are particular to it. The rest hold for any parameter of that unit,
which is how a user's own parameter is read without labels.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from extractor.estimates.candidate import Candidate, can_measure, is_plausible, shape_of
from extractor.estimates.coordination import alignment, statistic_of
from extractor.estimates.cues import Cue
from extractor.estimates.lexicon import CLASS_OF, GLUE
from extractor.estimates.reading import Reading, lay_out

_FARTHEST = 45
_COSTLIEST_HINT = 9.0
_STEPS = (0.5, 1, 1.5, 2, 3, 4, 6, 9)


@dataclass(slots=True)
class _Link:
    number: int
    """Of the quantity."""
    cue: Cue
    cue_at: int
    side: str
    """Where the cue stands: `<` before the quantity, `>` after it, `^` in the sentence before."""
    gap: list[str]
    cost: float


def prose_candidates(reading: Reading) -> Iterator[Candidate]:
    """For each quantity and family, the pair with the nearest cue."""
    cues = [*reading.cues, reading.inherited] if reading.inherited else reading.cues
    if not any(can_measure(quantity, cue) for quantity in reading.quantities for cue in cues):
        return
    lay_out(reading)
    lists: dict[int, list[int]] = {}
    for number, quantity in enumerate(reading.quantities):
        if reading.quantity_at[number] >= 0:
            lists.setdefault(quantity.head, []).append(number)
    links: dict[tuple[int, str], _Link] = {}
    for members in lists.values():
        for link in _links(reading, members):
            key = (link.number, link.cue.family)
            if key not in links or _rank(link) < _rank(links[key]):
                links[key] = link
    for_quantity: dict[int, float] = {}
    for_cue: dict[int, float] = {}
    for link in links.values():
        for_quantity[link.number] = min(link.cost, for_quantity.get(link.number, 99))
        if not reading.quantities[link.number].is_bare_integer:
            for_cue[link.cue_at] = min(link.cost, for_cue.get(link.cue_at, 99))

    earlier: dict[str, _Link] = {}
    for (number, family), link in links.items():
        quantity, cue = reading.quantities[number], link.cue
        members = lists[quantity.head]
        wording = "" if link.side == "^" else reading.text[cue.start : cue.end].replace("-", " ")
        features = _link_features(reading, link, wording)
        features += _surroundings(reading, link, members)
        features += _rivalry(link, for_quantity[number], for_cue.get(link.cue_at, 99))
        features += _parallel(reading, link, earlier.get(family))
        features += alignment(reading, members, number, family)
        earlier[family] = link
        yield Candidate(
            reading,
            quantity,
            reading.quantity_at[number],
            cue,
            wording,
            "previous" if link.side == "^" else "sentence",
            features,
            statistic_of(reading, members, number, link.cue_at),
        )


def _rank(link: _Link) -> float:
    return link.cost + (0 if link.cue.named else 1)


def _links(reading: Reading, members: list[int]) -> Iterator[_Link]:
    """A list is linked as a whole: the gap runs to its nearer end."""
    first, last = reading.quantity_at[members[0]], reading.quantity_at[members[-1]]
    for cue, at in zip(reading.cues, reading.cue_at, strict=True):
        if at < 0 or not first - _FARTHEST < at < last + _FARTHEST:
            continue
        fitting = [number for number in members if can_measure(reading.quantities[number], cue)]
        if not fitting:
            continue
        side = "<" if at < first else ">"
        gap = _without_asides(reading.words[at + 1 : first] if side == "<" else reading.words[last + 1 : at])
        cost = _cost(gap, side)
        if cue.named or cost <= _COSTLIEST_HINT:
            for number in fitting:
                if cost < 4 or not reading.quantities[number].is_bare_integer:
                    yield _Link(number, cue, at, side, gap, cost)
    if (cue_before := reading.inherited) and first < _FARTHEST:
        gap = _without_asides(reading.words[:first])
        cost = _cost(gap, "<") + 1
        for number in members:
            quantity = reading.quantities[number]
            if cost < 7 and not quantity.is_bare_integer and can_measure(quantity, cue_before):
                yield _Link(number, cue_before, -1, "^", gap, cost)


def _without_asides(words: list[str]) -> list[str]:
    """Leave out brackets that open and close between the cue and the quantity."""
    if ")" not in words:
        return words
    kept: list[str] = []
    opened: list[int] = []
    for word in words:
        if word == ")" and opened:
            del kept[opened.pop() :]
            continue
        if word == "(":
            opened.append(len(kept))
        kept.append(word)
    return kept


def _cost(gap: list[str], side: str) -> float:
    """Roughly how many other subjects stand between the two."""
    cost = 0.3 if side == ">" else 0.0
    for word in gap:
        if word in GLUE:
            cost += 0.1
        elif word in (",", "and", "while", "whereas", "but"):
            cost += 2.0 if side == ">" else 0.7
        elif word == ";":
            cost += 3.0 if side == ">" else 1.5
        else:
            cost += 1.2 if word[0] in "#@" else 0.7
    return cost


def _step(cost: float) -> int:
    return sum(cost > step for step in _STEPS)


def _link_features(reading: Reading, link: _Link, wording: str) -> list[str]:
    quantity, cue, side, gap = reading.quantities[link.number], link.cue, link.side, link.gap
    family, unit, step = cue.family, cue.parameter.unit[0], _step(link.cost)
    kind = f"{unit}{'N' if cue.named else 'H'}"
    way = kind + side
    shape = shape_of(quantity)
    features = [
        way,
        f"{way} cost={step}",
        f"{kind} {shape}",
        f"{unit} {shape} {side}",
        f"{unit} form={quantity.form}{side}",
        f"{kind} plausible={is_plausible(quantity.size * quantity.scale, cue.parameter)}",
        f"{family}| {way}",
        f"{family}| {wording}{side}",
    ]
    features += [f"{side} cost>{n}" for n in range(step)]
    if len(gap) <= 3:
        features.append(f"{unit}{side} gap={' '.join(gap)}")
        if not cue.named:
            features.append(f"{family}|{side} gap={' '.join(gap)}")
    for word in dict.fromkeys(gap):
        if word[0] == "@":
            features.append(f"{unit}{side} over {'kin' if word[1:] == family else 'cue'}")
        else:
            features.append(f"{unit}{side} over {CLASS_OF.get(word, word)}")
    if not quantity.unit and quantity.value in (0, 1):
        features.append(f"{unit} exactly {quantity.value}")
    if quantity.scale > 1 or 0.01 < quantity.scale < 1:
        features.append("not in days")
    if link.cue_at >= 0:
        words, at = reading.words, link.cue_at
        before, after = _word(words, at - 1), _word(words, at + 1)
        features += (
            f"{way} cue-1={_kin(before)}",
            f"{way} cue+1={_kin(after)}",
            f"{way} cue-2={_kin(_word(words, at - 2))}",
            f"{family}| cue-1={before}",
            f"{family}| cue+1={after}",
        )
        if not cue.named:
            features.append(f"{way} cue={_kin(before)}_{_kin(after)}")
        if len(wording) < 4:
            features.append(f"{family}| written {reading.sentence.text[cue.start : cue.end]}")
            features.append(f"{family}| short, {'spelled out' if 'reproduc' in reading.text else 'alone'}")
        features += [f"{unit} cue after {CLASS_OF[w]}" for w in words[max(0, at - 5) : at] if w in CLASS_OF]
    return features


def _surroundings(reading: Reading, link: _Link, members: list[int]) -> list[str]:
    words, unit, side = reading.words, link.cue.parameter.unit[0], link.side
    first, last = reading.quantity_at[members[0]], reading.quantity_at[members[-1]]
    own = "@" + link.cue.family
    left = [_kin(w, own) for w in words[max(0, first - 8) : first] if CLASS_OF.get(w) != "about"][::-1]
    right = [_kin(w, own) for w in words[last + 1 : last + 9]]
    left += ["^", "^"]
    right += ["$", "$"]
    features = [
        f"{unit} -1={left[0]}",
        f"{unit} +1={right[0]}",
        f"{unit}{side} -1={_word(words, first - 1)}",
        f"{unit}{side} +1={_word(words, last + 1)}",
        f"{unit} -2={left[1]} {left[0]}",
        f"{unit} +2={right[0]} {right[1]}",
        f"{unit} list={min(len(members), 3)}",
    ]
    features += [f"{unit} left {word}" for word in dict.fromkeys(left[1:5])]
    features += [f"{unit} right {word}" for word in dict.fromkeys(right[1:5])]
    # The nearest word with a meaning of its own is, most often, what the number measures.
    subject = _nearest_subject(words[max(0, first - 12) : first][::-1], own)
    predicate = _nearest_subject(words[last + 1 : last + 12], own)
    features += (f"{unit} subject={subject}", f"{unit} predicate={predicate}")
    features.append(f"{unit}{side} between {_coarse(subject)} {_coarse(predicate)}")
    if reading.quantities[link.number].is_bare_integer:
        features += (f"integer -1={left[0]}", f"integer then {_coarse(right[0])}")
    return features


def _nearest_subject(words: list[str], own: str) -> str:
    return next((_kin(word, own) for word in words if word not in GLUE), "$")


def _coarse(word: str) -> str:
    return word if word[0] in "@#$,;()" or word == "and" else "word"


def _rivalry(link: _Link, best_for_quantity: float, best_for_cue: float) -> list[str]:
    unit = link.cue.parameter.unit[0]
    nearer_cue, nearer_value = link.cost > best_for_quantity, link.cost > best_for_cue
    return [
        f"{unit} nearer cue={nearer_cue}",
        f"{unit}{link.cue.named}{link.side} nearer cue={nearer_cue} value={nearer_value}",
    ]


def _parallel(reading: Reading, link: _Link, earlier: _Link | None) -> list[str]:
    """In "4.2 days in Tianjin and 5.1 days in Singapore", the second value stands or falls with the first."""
    if not earlier or earlier.cue_at != link.cue_at or link.side == ">":
        return []
    this, that = reading.quantities[link.number], reading.quantities[earlier.number]
    if this.head == that.head:
        return []
    words, here, there = reading.words, reading.quantity_at[link.number], reading.quantity_at[earlier.number]
    between = _without_asides(words[there + 1 : here])
    joined = _kin(_word(words, here - 1)) in (",", "and", "versus", "to", "with", "or", ";", "(")
    features = [
        f"parallel shape={shape_of(this) == shape_of(that)} joined={joined}",
        f"parallel next={_word(words, here + 1) == _word(words, there + 1)} joined={joined}",
        f"parallel first={min(_step(earlier.cost), 4)} joined={joined}",
        f"parallel {link.cue.parameter.unit[0]}{link.cue.named} joined={joined} near={len(between) < 7}",
    ]
    if this.lower is not None and that.lower is not None:
        features.append("parallel bounds")
    return features


def _word(words: list[str], at: int) -> str:
    return words[at] if 0 <= at < len(words) else "$"


def _kin(word: str, own: str = "") -> str:
    if word[0] == "@":
        return "@own" if word == own else "@"
    return CLASS_OF.get(word, word)
