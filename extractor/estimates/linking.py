"""Pair each quantity in a sentence with the cues that it might belong to, and describe each pair.

Features that begin with a family's name are particular to it. The rest hold for any parameter of that unit,
which is how a user's own parameter is read without labels.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from extractor.estimates.candidate import Candidate, can_measure, is_plausible, shape_of
from extractor.estimates.coordination import place_in_list, statistic_of
from extractor.estimates.cues import Cue
from extractor.estimates.exclusions import has_other_sense, is_excluded
from extractor.estimates.lexicon import CLASS_OF, GLUE, ILLNESS
from extractor.estimates.reading import Reading, lay_out

_FARTHEST = 55
_COSTLIEST_HINT = 9.0
_JOINTS = frozenset(
    (",", ";", "(", "and", "or", "to", "vs", "versus", "compared", "than", "while", "whereas", "but")
)
_QUALIFIERS = frozenset(("in", "for", "among", "during", "at", "after", "before", "on", "when", "under"))
_NOUNS = frozenset(("period", "time", "duration", "number", "rate", "ratio"))
_CLAUSE_BREAKS = frozenset((",", ";", "and", "while", "whereas", "but"))
_OPENING = 300
_GOVERNS_GROUP = frozenset((",", "$", "out", "most", "all", "none", "majority", "cohort", "series"))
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
    _drop_idle_hints(reading)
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
    places = {key: place_in_list(reading, lists[reading.quantities[key[0]].head], *key) for key in links}
    links = {key: links[key] for key in sorted(links) if places[key] != "another's"}
    rivals: dict[int, list[_Link]] = {}
    for_quantity: dict[int, float] = {}
    for_cue: dict[int, float] = {}
    for link in links.values():
        rivals.setdefault(link.number, []).append(link)
        for_quantity[link.number] = min(link.cost, for_quantity.get(link.number, 99))
        if not reading.quantities[link.number].is_bare_integer:
            for_cue[link.cue_at] = min(link.cost, for_cue.get(link.cue_at, 99))

    earlier: dict[str, tuple[_Link, Candidate]] = {}
    for (number, family), link in links.items():
        quantity = reading.quantities[number]
        members = lists[quantity.head]
        if not quantity.unit and link.cue.parameter.unit != "none" and link.cost > for_quantity[number]:
            continue  # Without its unit, a duration or share needs to be nearest to its name.
        _pair_with_cues(reading, link, members)
        cue = link.cue
        if (
            places[number, family] == "own"
        ):  # The other names of the list stand in the gap, but not in the way.
            link.gap, link.cost = [], 0.0
        wording = "" if link.side == "^" else reading.text[cue.start : cue.end].replace("-", " ")
        features = _link_features(reading, link, wording)
        features += _surroundings(reading, link, members)
        features += _rivalry(link, for_quantity[number], for_cue.get(link.cue_at, 99))
        if place := places[number, family]:
            features.append(f"listed {place}")
        features += [
            f"{family}| {cue.named}{link.side} rival {rival.cue.family} {rival.cue.named}{rival.side}"
            for rival in rivals[number]
            if rival is not link and rival.cost < 4
        ]
        features += [
            f"{cue.named}{link.side} rival {rival.cue.named}{rival.side} nearer={rival.cost < link.cost}"
            for rival in rivals[number]
            if rival is not link and rival.cost < 6
        ]
        candidate = Candidate(
            reading,
            quantity,
            reading.quantity_at[number],
            cue,
            wording,
            "previous" if link.side == "^" else "sentence",
            features,
            statistic_of(reading, members, number, link.cue_at),
        )
        if family in earlier:
            before, candidate.earlier = earlier[family]
            candidate.relation = _relation(reading, link, before)
        else:
            features.append(f"{cue.parameter.unit[0]}{cue.named}{link.side} first")
        if not quantity.is_bare_integer or family not in earlier or len(members) > 1:
            earlier[family] = (link, candidate)
        yield candidate


def _rank(link: _Link) -> float:
    return link.cost + (0 if link.cue.named else 1)


def _links(reading: Reading, members: list[int]) -> Iterator[_Link]:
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
        if not fitting or has_other_sense(reading.text, cue):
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
        for number in _allowed(reading, members) if cost < 7 else ():
            quantity = reading.quantities[number]
            if not quantity.is_bare_integer and can_measure(quantity, cue_before):
                yield _Link(number, cue_before, -1, "^", gap, cost)


def _drop_idle_hints(reading: Reading) -> None:
    """A hint that names who was studied is only another word for patients, and R may be any symbol."""
    words = reading.words
    for number, (cue, at) in enumerate(zip(reading.cues, reading.cue_at, strict=True)):
        if cue.named or at < 0:
            continue
        if cue.parameter.unit == "none" and _spelled_out(reading, cue) == "nowhere":
            words[at], reading.cue_at[number] = "symbol", -1
        elif cue.parameter.unit == "fraction" and names_the_group(words, at):
            words[at], reading.cue_at[number] = "patients", -1


def _pair_with_cues(reading: Reading, link: _Link, members: list[int]) -> None:
    """In "ICU and hospital stay were 9 and 15 days", each value takes the cue in its own place."""
    first = reading.quantity_at[members[0]]
    kin = [
        (cue, at)
        for cue, at in zip(reading.cues, reading.cue_at, strict=True)
        if cue.family == link.cue.family and max(0, first - 20) <= at < first
    ]
    if len(kin) == len({cue.parameter.id for cue, _ in kin}) == len(members) > 1:
        if (
            "and" in reading.words[kin[0][1] : kin[-1][1]]
            and "and" in reading.words[first : first + 2 * len(members)]
        ):
            link.cue, link.cue_at = kin[members.index(link.number)]
            link.cue = replace(link.cue, named=True)


def _allowed(reading: Reading, members: list[int]) -> list[int]:
    """What excludes the first of a list ("fell by 2 and 3 days") excludes the rest."""
    if is_excluded(reading.text, reading.quantities[members[0]]):
        return [
            n
            for n in members[1:]
            if reading.quantities[members[0]].is_bare_integer and _allowed(reading, [n])
        ]
    return [members[0], *(n for n in members[1:] if not is_excluded(reading.text, reading.quantities[n]))]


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
    return bisect_left(_STEPS, cost)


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
    # "Incubation" is also done in laboratories, and R is also a correlation.
    features += [f"{family}| topic {topic}" for topic in reading.topics]
    features += [f"{kind} topic {topic}" for topic in reading.topics]
    features.append(f"{way} new subject={_has_new_subject(gap)}")
    if gap[-1:] == ["="] and side != ">":
        features.append(
            f"{unit} equated with {'cue' if len(gap) == 1 else 'symbol' if len(gap) < 4 else 'other'}"
        )
    if side == ">" and _CLAUSE_BREAKS.intersection(gap):
        features.append(f"{kind} cue in a later clause")
    if len(gap) <= 3:
        features.append(f"{unit}{side} gap={' '.join(gap)}")
        if not cue.named:
            features.append(f"{family}|{side} gap={' '.join(gap)}")
    for word in dict.fromkeys(gap):
        if word[0] == "@":
            features.append(f"{unit}{side} over {'kin' if word[1:] == family else 'cue'}")
        else:
            features.append(f"{unit}{side} over {CLASS_OF.get(word, word)}")
    if quantity.value in (0, 1, 95, 100):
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
            features.append(f"{family}| short, named={cue.named}, {_spelled_out(reading, cue)}")
        features += [f"{unit} cue after {CLASS_OF[w]}" for w in words[max(0, at - 5) : at] if w in CLASS_OF]
    return features


def _spelled_out(reading: Reading, cue: Cue) -> str:
    """Where the paper gives the full name that a short form such as R stands for."""
    trigger = cue.parameter.cues[0].trigger[1:] if cue.parameter.cues else ""
    if trigger in reading.text:
        return "here"
    sentences = reading.document.sentences
    if any(trigger in sentence.text for sentence in sentences[:_OPENING]):
        return "in the paper"
    return "nowhere" if len(sentences) > 3 else "unknown"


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
    if unit == "f" and link.cue_at >= 0:
        role, near = _role(words, link.cue_at), link.cost < 2
        noun = _word(words, link.cue_at + 1)
        stated = any(CLASS_OF.get(word) == "copula" for word in link.gap)
        features += (
            f"{link.cue.named} role={role} {side} stated={stated}",
            f"{link.cue.family}| role=modifier {noun.isalpha() and noun not in GLUE and noun not in ILLNESS}",
            f"{side}{link.cue.named} cue role={role}",
            f"{side}{link.cue.named} cue role={role} near={near} verb={_verb_follows(words, link.cue_at)}",
            f"{link.cue.family}|{side} cue role={role}",
        )
    if reading.quantities[link.number].is_bare_integer:
        features += (f"integer -1={left[0]}", f"integer then {_coarse(right[0])}")
    return features


def _role(words: list[str], at: int) -> str:
    """Whether a cue names the outcome ("20% were severe") or the group ("20% of severe cases had ...")."""
    before = words[max(0, at - 11) : at][::-1]
    verb = False
    for n, word in enumerate(before):
        kind = CLASS_OF.get(word)
        if word in ("of", "in", "among", "for", "than", "between", "from"):
            if CLASS_OF.get(_word(before, n + 1)) == "share":
                return "share of"
            if word == "of" and verb and _word(before, n + 1)[0] == "#":
                return "value of group, verb"
            if _word(before, n + 1)[0] == "#":
                return "value of" if word in ("of", "in", "among") else "value for"
            earlier = before[n + 1 : n + 4]
            if word == "of" and not _GOVERNS_GROUP.isdisjoint(earlier[:1]):
                return "group"
            # "in 20% of severe cases" has a group; "was in critical care" and "in-hospital death" do not.
            governed = CLASS_OF.get(_word(before, n + 1)) in ("copula", "change") or "resulted" in earlier
            if word == "in" and (
                governed or _word(before, n - 1) == "hospital" or words[at] == "@icu_proportion"
            ):
                continue
            if word in ("in", "among", "than", "between") and not verb:
                return "group"
            if CLASS_OF.get(_word(before, n + 2)) == "share" or "#%" in earlier:
                continue
            return "other " + word
        if kind == "copula" or word in ("had", "have", "as", "remain", "remained", "will", "would"):
            if _word(before, n + 1) not in ("who", "that"):
                return "outcome"
        elif word in (",", "and", "(", ";") or word[0] == "#":
            return "outcome" if verb else _coarse(word)[0]
        verb = verb or kind == "need"
    return "none"


def names_the_group(words: list[str], at: int) -> bool:
    """Whether the cue at `at` tells who was counted, as in "mortality of severe cases" or "in ICU patients"."""
    role = _role(words, at)
    if role == "group" or (role.startswith("value of") and _verb_follows(words, at)):
        return True
    before = list(
        takewhile(
            lambda word: word not in _CLAUSE_BREAKS and word[0] != "#", words[max(0, at - 6) : at][::-1]
        )
    )
    return "@fatality" in before and words[at] != "@fatality" and "or" not in before


def _verb_follows(words: list[str], at: int) -> bool:
    """In "20% of ICU patients had fever", the share is of what follows."""
    for word in words[at + 1 : at + 6]:
        if word in (",", "and", "(", ";", ")") or word[0] == "#":
            return False
        if CLASS_OF.get(word) in ("copula", "need") or word in (
            "had",
            "have",
            "showed",
            "occurred",
            "@fatality",
        ):
            return True
    return False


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


def _relation(reading: Reading, link: _Link, earlier: _Link) -> tuple[str, ...]:
    """In "4.2 days in Tianjin and 5.1 days in Singapore", the second value stands or falls with the first."""
    this, that = reading.quantities[link.number], reading.quantities[earlier.number]
    if this.head == that.head:
        return ("same list", f"same list, respectively={'respectively' in reading.text}")
    if earlier.cue_at != link.cue_at:
        return ("own cue",)
    words, here, there = reading.words, reading.quantity_at[link.number], reading.quantity_at[earlier.number]
    between = _without_asides(words[there + 1 : here])
    joint = next((_kin(word) for word in reversed(between) if word in _JOINTS), "none")
    fresh = next((n for n, word in enumerate(reversed(between)) if word in _JOINTS), len(between))
    content = min(sum(word not in GLUE for word in between[len(between) - fresh :]), 2)
    way = f"{link.cue.parameter.unit[0]}{link.cue.named}{link.side}"
    following = _word(words, here + 1)
    return (
        way,
        f"joint={joint}",
        f"{link.side} content={content}",
        f"{way} content={content} joined={joint != 'none'}",
        f"{link.side} new subject={_has_new_subject(between)}",
        f"same shape={shape_of(this) == shape_of(that)}",
        f"same unit={this.unit == that.unit}",
        f"same next={following == _word(words, there + 1)}",
        f"same last={words[here - 1] == words[there - 1]}",
        f"{link.side} next={following if following in _QUALIFIERS else _coarse(following)}",
        f"near={len(between) < 7}",
        f"alike in size={that.size / 4 <= this.size <= that.size * 4}",
    )


def _has_new_subject(gap: list[str]) -> bool:
    """Whether the last clause has a subject of its own: "..., while the dispersion was"."""
    starts = [n for n, word in enumerate(gap) if word in ("and", "while", "whereas", "but", ",", ";", "with")]
    return any(_opens_with_subject(gap[start + 1 :]) for start in starts[-3:])


def _opens_with_subject(clause: list[str]) -> bool:
    clause = list(takewhile(lambda word: word[0] not in "#,;", clause))
    subject = next((word for word in clause if word not in GLUE or word in _NOUNS), "")
    if not subject or subject in ("one", "those") or CLASS_OF.get(subject) == "change":
        return False
    if not _QUALIFIERS.isdisjoint(clause[: clause.index(subject)]):
        return False
    return any(CLASS_OF.get(word) == "copula" or word == "of" for word in clause[clause.index(subject) :])


def _word(words: list[str], at: int) -> str:
    return words[at] if 0 <= at < len(words) else "$"


def _kin(word: str, own: str = "") -> str:
    if word[0] == "@":
        return "@own" if word == own else "@"
    return CLASS_OF.get(word, word)
