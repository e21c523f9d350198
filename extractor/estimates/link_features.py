"""Describe a pair of cue and quantity for the classifier.

Features that begin with a family's name are particular to it. The rest hold for any parameter of that unit,
which is how a user's own parameter is read without labels.
"""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import takewhile

from extractor.estimates.candidate import is_plausible, shape_of
from extractor.estimates.clauses import (
    CLAUSE_BREAKS,
    QUALIFIERS,
    coarse,
    has_new_subject,
    role_of,
    verb_follows,
    without_asides,
    word_at,
)
from extractor.estimates.cues import Cue
from extractor.estimates.lexicon import CLASS_OF, GLUE, ILLNESS, STATISTIC_NOUNS
from extractor.estimates.phrases import phrase_features, without_qualifiers
from extractor.estimates.reading import Reading

_STEPS = (0.5, 1, 1.5, 2, 3, 4, 6, 9)
_JOINTS = frozenset(
    (",", ";", "(", "and", "or", "to", "vs", "versus", "compared", "than", "while", "whereas", "but")
)
_ENDS_FRAME = CLAUSE_BREAKS | {"#%", "#days"}
_GROUP_NOUNS = frozenset(("group", "groups", "patients", "cases", "persons", "individuals"))
_NO_SUBJECT = frozenset((
    "name", "group", "people", "statistic", "copula", "estimate", "assume", "need", "about", "versus",
    "compare", "change", "makes up", "and", "or", "while", "whereas", "but",
))  # fmt: skip


@dataclass(slots=True)
class Link:
    number: int
    """Of the quantity."""
    cue: Cue
    cue_at: int
    side: str
    """Where the cue stands: `<` before the quantity, `>` after it, `^` in the sentence before."""
    gap: list[str]
    cost: float
    place: str = ""
    """In a list of values: see `place_in_list`."""


def link_features(reading: Reading, link: Link, wording: str, links: list[Link]) -> list[str]:
    """What is particular to one value. `links` are all the pairs in the sentence."""
    return _pair(reading, link, wording) + _rivalry(reading, link, links) + _frames(reading, link)


def _frames(reading: Reading, link: Link) -> list[str]:
    """Constructions that settle a pair, whichever words fill them."""
    if link.cue_at < 0:
        return []
    words, gap, at = reading.words, link.gap, reading.quantity_at[link.number]
    kind = f"{link.cue.parameter.unit[0]}{link.cue.named}"
    plain = [word for word in gap if CLASS_OF.get(word) != "about"]
    unbroken = _ENDS_FRAME.isdisjoint(gap) and not any(word[0] == "@" for word in gap)
    frames = []
    if link.side == "<" and unbroken:
        if plain and CLASS_OF.get(plain[-1]) == "copula":
            frames.append("subject")
        elif plain == ["("]:
            frames.append("bracket")
        elif "(" in plain[-1:]:
            frames.append("distant bracket")
    elif link.side == ">" and unbroken:
        if len(gap) <= 2 and word_at(words, at - 1) in ("a", "an", "the", "with") and "of" not in gap:
            frames.append("attribute")
        elif "of" in gap and any(CLASS_OF.get(word) in ("copula", "need") for word in gap[-4:]):
            frames.append("predicate")
        elif gap == ["of"]:
            frames.append(f"amount of, verb={verb_follows(words, link.cue_at)}")
    leading = reversed(words[max(0, link.cue_at - 12) : link.cue_at])
    governors = set(takewhile(lambda word: word[0] not in "#;", leading))
    if "subject" in frames and not governors.isdisjoint(("difference", "change", "increase", "reduction")):
        frames.append("subject is a difference")
    if not STATISTIC_NOUNS.isdisjoint(governors):
        frames.append("under a statistic" + link.side)
    # "Mortality (4%)" is a value, but "in the severe (43%) and critical (58%) groups" names two groups.
    if "bracket" in frames and not link.cue.named:
        following = without_asides(words[link.cue_at + 1 : link.cue_at + 12])[:5]
        grouped = not _GROUP_NOUNS.isdisjoint(following)
        frames.append(f"bracket, group={grouped} {role_of(words, link.cue_at)}")
    if link.side == "<" and not STATISTIC_NOUNS.isdisjoint(gap):
        frames.append("past a statistic")
    return [f"frame {kind} {frame}" for frame in frames] + [f"frame {frame}" for frame in frames]


def _pair(reading: Reading, link: Link, wording: str) -> list[str]:
    quantity, cue, side, gap = reading.quantities[link.number], link.cue, link.side, link.gap
    family, unit, step = cue.family, cue.parameter.unit[0], bisect_left(_STEPS, link.cost)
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
    features.append(f"{way} new subject={has_new_subject(gap)}")
    if side == "<" and len(gap) < 5 and gap[-1:] == ["="] and cue.named:
        features.append("cue=subscripted")
    if gap[-1:] == ["="] and side != ">":
        features.append(
            f"{unit} equated with {'cue' if len(gap) == 1 else 'symbol' if len(gap) < 4 else 'other'}"
        )
    if side == ">" and CLAUSE_BREAKS.intersection(gap):
        features.append(f"{kind} cue in a later clause")
    if len(gap) <= 3:
        features.append(f"{unit}{side} gap={' '.join(gap)}")
        if not cue.named:
            features.append(f"{family}|{side} gap={' '.join(gap)}")
    core = without_qualifiers(gap, side == ">")
    strange = 0
    for word in dict.fromkeys(core):
        if word[0] == "@":
            features.append(f"{unit}{side} over {'kin' if word[1:] == family else 'cue'}")
        else:
            word_class = "name" if word in reading.names else CLASS_OF.get(word, word)
            features.append(f"{unit}{side} over {word_class}")
            strange += word.isalpha() and word not in GLUE and word_class not in _NO_SUBJECT
    features.append(f"{way} core words={min(strange, 4)}")
    if not strange:
        joints = " ".join(dict.fromkeys(word for word in core if word in CLAUSE_BREAKS or word[0] in "#@("))
        features.append(f"{way} core only {joints}")
    if link.place:
        features.append(f"listed {link.place}")
    if quantity.unit == "count":
        features.append(f"cue=beside its counts {link.cost < 1} {side}")
    if quantity.value in (0, 1, 95, 100):
        features.append(f"{unit} exactly {quantity.value}")
    if quantity.scale > 1 or 0.01 < quantity.scale < 1:
        features.append("not in days")
    if link.cue_at >= 0:
        words, at = reading.words, link.cue_at
        before, after = word_at(words, at - 1), word_at(words, at + 1)
        features += (
            f"{way} cue-1={_kin(before)}",
            f"{way} cue+1={_kin(after)}",
            f"{way} cue-2={_kin(word_at(words, at - 2))}",
            f"{family}| cue-1={before}",
            f"{family}| cue+1={after}",
        )
        if not cue.named:
            features.append(f"{way} cue={_kin(before)}_{_kin(after)}")
        if len(wording) < 4:
            features.append(f"{family}| written {reading.sentence.text[cue.start : cue.end]}")
            features.append(
                f"{family}| short, named={cue.named}, {reading.opening.spelled_out(cue, reading.text)}"
            )
        features += [f"{unit} cue after {CLASS_OF[w]}" for w in words[max(0, at - 5) : at] if w in CLASS_OF]
    return features


def list_features(reading: Reading, link: Link, members: list[int]) -> list[str]:
    """The words around a list of values, which all its `members` share."""
    words, unit, side = reading.words, link.cue.parameter.unit[0], link.side
    first, last = reading.quantity_at[members[0]], reading.quantity_at[members[-1]]
    own = words[link.cue_at] if link.cue_at >= 0 else "@" + link.cue.family
    left = [_kin(w, own) for w in words[max(0, first - 8) : first] if CLASS_OF.get(w) != "about"][::-1]
    right = [_kin(w, own) for w in words[last + 1 : last + 9]]
    left += ["^", "^"]
    right += ["$", "$"]
    features = [
        f"{unit} -1={left[0]}",
        f"{unit} +1={right[0]}",
        f"{unit}{side} -1={word_at(words, first - 1)}",
        f"{unit}{side} +1={word_at(words, last + 1)}",
        f"{unit} -2={left[1]} {left[0]}",
        f"{unit} +2={right[0]} {right[1]}",
        f"{unit} list={min(len(members), 3)}",
    ]
    features += [f"{unit} left {word}" for word in dict.fromkeys(left[1:5])]
    features += [f"{unit} right {word}" for word in dict.fromkeys(right[1:5])]
    way = f"{unit}{'N' if link.cue.named else 'H'}{side}"
    features += phrase_features(words, first, last, own, way, reading.names)
    # The nearest word with a meaning of its own is, most often, what the number measures.
    subject = _nearest_subject(words[max(0, first - 12) : first][::-1], own)
    predicate = _nearest_subject(words[last + 1 : last + 12], own)
    features += (f"{unit} subject={subject}", f"{unit} predicate={predicate}")
    features.append(f"{unit}{side} between {coarse(subject)} {coarse(predicate)}")
    if unit == "f" and link.cue_at >= 0:
        role, near = role_of(words, link.cue_at), link.cost < 2
        noun = word_at(words, link.cue_at + 1)
        stated = any(CLASS_OF.get(word) == "copula" for word in link.gap)
        features += (
            f"{link.cue.named} role={role} {side} stated={stated}",
            f"{link.cue.family}| role=modifier {noun.isalpha() and noun not in GLUE and noun not in ILLNESS}",
            f"{side}{link.cue.named} cue role={role}",
            f"{side}{link.cue.named} cue role={role} near={near} verb={verb_follows(words, link.cue_at)}",
            f"{link.cue.family}|{side} cue role={role}",
        )
    if all(reading.quantities[number].is_bare_integer for number in members):
        features += (f"integer -1={left[0]}", f"integer then {coarse(right[0])}")
    return features


def _nearest_subject(words: list[str], own: str) -> str:
    return next((_kin(word, own) for word in words if word not in GLUE), "$")


def _rivalry(reading: Reading, link: Link, links: list[Link]) -> list[str]:
    """Other cues for the same quantity, and other quantities for the same cue."""
    cue, side = link.cue, link.side
    rivals = [other for other in links if other.number == link.number and other is not link]
    nearer_cue = any(rival.cost < link.cost for rival in rivals)
    nearer_value = any(
        other.cue_at == link.cue_at
        and other.cost < link.cost
        and not reading.quantities[other.number].is_bare_integer
        for other in links
    )
    unit = cue.parameter.unit[0]
    features = [
        f"{unit} nearer cue={nearer_cue}",
        f"{unit}{cue.named}{side} nearer cue={nearer_cue} value={nearer_value}",
    ]
    for rival in rivals:
        way = f"{rival.cue.named}{rival.side}"
        if rival.cost < 4:
            features.append(f"{cue.family}| {cue.named}{side} rival {rival.cue.family} {way}")
        if rival.cost < 6:
            features.append(f"{cue.named}{side} rival {way} nearer={rival.cost < link.cost}")
    return features


def relation_of(reading: Reading, link: Link, earlier: Link) -> tuple[str, ...]:
    """In "4.2 days in Tianjin and 5.1 days in Singapore", the second value stands or falls with the first."""
    this, that = reading.quantities[link.number], reading.quantities[earlier.number]
    if this.head == that.head:
        return ("same list", f"same list, respectively={'respectively' in reading.text}")
    if earlier.cue_at != link.cue_at:
        return ("own cue",)
    words, here, there = reading.words, reading.quantity_at[link.number], reading.quantity_at[earlier.number]
    between = without_asides(words[min(here, there) + 1 : max(here, there)])
    joint = next((_kin(word) for word in reversed(between) if word in _JOINTS), "none")
    fresh = next((n for n, word in enumerate(reversed(between)) if word in _JOINTS), len(between))
    content = min(sum(word not in GLUE for word in between[len(between) - fresh :]), 2)
    way = f"{link.cue.parameter.unit[0]}{link.cue.named}{link.side}"
    following = word_at(words, here + 1)
    return (
        way,
        f"joint={joint}",
        f"{link.side} content={content}",
        f"{way} content={content} joined={joint != 'none'}",
        f"{link.side} new subject={has_new_subject(between)}",
        f"same shape={shape_of(this) == shape_of(that)}",
        f"same unit={this.unit == that.unit}",
        f"same next={following == word_at(words, there + 1)}",
        f"same last={words[here - 1] == words[there - 1]}",
        f"{link.side} next={following if following in QUALIFIERS else coarse(following)}",
        f"near={len(between) < 7}",
        f"alike in size={that.size / 4 <= this.size <= that.size * 4}",
    )


def _kin(word: str, own: str = "") -> str:
    if word[0] == "@":
        return "@own" if word == own else "@"
    return CLASS_OF.get(word, word)
