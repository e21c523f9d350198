"""Match a list of values to a list of names: "the mean and SD were 5.0 and 2.1 days, respectively"."""

from itertools import pairwise, takewhile
from typing import cast

from extractor.estimate import Statistic
from extractor.estimates.clauses import without_asides
from extractor.estimates.lexicon import CLASS_OF, STATISTICS
from extractor.estimates.reading import Reading

_REACH = 40
_MEASURES = frozenset(("time", "period", "duration", "age", "number", "index", "length", "interval", "count"))
_GRADES = frozenset(("mild", "moderate", "common", "ordinary", "nonsevere", "general"))
_GRADED = ("severe_proportion", "icu_proportion", "asymptomatic_proportion")


def place_in_list(reading: Reading, members: list[int], number: int, family: str) -> str:
    """Whose place the value has in its list: the family's `own`, `another's`, `unclear`, or none at all."""
    respectively = "respectively" in reading.text
    members = _with_distant_members(reading, members, number) if respectively else members
    if len(members) < 2:
        return ""
    rank, own = members.index(number), "@" + family
    before = _items_before(reading, members)
    if _pairs_with_spread(_items_before(reading, members, 2)):
        return "another's" if rank % 2 else "own"
    if len(before) == len(members) and all(_statistic_in(item[-3:] + item[:3]) for item in before):
        bare = [item for item in before if own not in item]
        if (
            not any(_names_a_quantity(item) for item in bare)
            and sum(w[0] == "@" for i in before for w in i) == 1
        ):
            return ""  # "the mean and median of the incubation period"
    for items in (before if _ends_in_and(reading, members) else [], _items_after(reading, members)):
        if len(items) < len(members) or not any(own in item for item in items):
            continue
        if family in _GRADED and any(map(_is_grade, items)):
            return "own grade" if own in items[rank] and not _is_grade(items[rank]) else "another's"
        named = [item for item in items if any(word[0] == "@" for word in item)]
        others = [item for item in items if own not in item]
        # Unless the other items are quantities too, they are groups: "the CFR in men and women".
        quantities = any(word[0] == "@" and word != own for item in others for word in item[:5] + item[-4:])
        quantities = (quantities and len(named) > 1) or all(_names_a_quantity(item) for item in others)
        joined_by_and = (
            respectively or "and" in reading.words[reading.quantity_at[members[0]] :][: 2 * len(members) + 1]
        )
        if not others or not joined_by_and:
            return ""
        if quantities:
            return "own" if own in items[rank] else "another's"
        return f"unclear {own in items[rank]} {own in items[0]}"
    return ""


def _ends_in_and(reading: Reading, members: list[int]) -> bool:
    """A list of names does; "given the latent period, R0 was 6.3 and 4.7" only has a comma."""
    words = without_asides(reading.words[: reading.quantity_at[members[0]]])
    joints = (word for word in reversed(words) if word in (",", "and", ";"))
    return next(joints, "") == "and"


def _names_a_quantity(item: list[str]) -> bool:
    return any(
        word in _MEASURES or CLASS_OF.get(word) in ("share", "spread") for word in item[:6] + item[-3:]
    ) or item[:2] == ["symbol", "were"]  # "R and k were"


def _is_grade(item: list[str]) -> bool:
    """As in "mild, moderate, severe and critical"."""
    return not _GRADES.isdisjoint(item) or any(
        word == "non" and following in ("severe", "@severe_proportion", "@icu_proportion")
        for word, following in pairwise(item)
    )


def statistic_of(reading: Reading, members: list[int], number: int, cue_at: int) -> Statistic | None:
    words, at = reading.words, reading.quantity_at[number]
    quantity = reading.quantities[number]
    following = words[at + 1 : at + 4]
    if following[:2] == ["on", "average"]:
        return "mean"
    if following[::2] == ["(", ")"] and following[1] in STATISTICS:
        return cast(Statistic, STATISTICS[following[1]])
    if quantity.value is not None and quantity.interval == "range":
        inside = reading.text[quantity.start : quantity.end]  # "2 to 14 days, with a median of 5"
        if stated := next((name for word, name in STATISTICS.items() if word in inside), None):
            return cast(Statistic, stated)
    if len(members) > 1:
        named = [_statistic_in(item) for item in _items_before(reading, members)]
        if len(named) == len(members) and len(set(named) - {None}) > 1:
            return named[members.index(number)]
    if at < cue_at < at + 7 and (ahead := _statistic_in(words[at:cue_at])):
        return ahead  # "4.2 days for the average incubation period"
    # A share is rarely an average, so the word must be close to count.
    reach = max(0, min(at, cue_at) - 3) if quantity.unit in ("%", "count") else max(0, at - _REACH)
    passed_value = False
    for index in range(at - 1, reach - 1, -1):
        word = words[index]
        if word in STATISTICS:
            other_subject = words[index + 1] in ("age", "ages", "number", "that", "follow") or (
                words[index + 1][0] == "@" and index + 1 != cue_at and words[index + 1] != words[cue_at]
            )
            if other_subject and not (index < cue_at < at and "#days" not in words[index:cue_at]):
                return None
            if passed_value or words[index + 1] in ("age", "ages", "number", "that"):
                return None
            return cast(Statistic, STATISTICS[word])
        passed_value = passed_value or (index < cue_at and word in ("#days", "#%", "#other"))
    return None


def _statistic_in(item: list[str]) -> Statistic | None:
    return next((cast(Statistic, STATISTICS[word]) for word in item if word in STATISTICS), None)


def _pairs_with_spread(items: list[list[str]]) -> bool:
    if len(items) < 2:
        return False
    return _statistic_in(items[-2][-2:]) is not None and any(
        CLASS_OF.get(w) == "spread" for w in items[-1][:3]
    )


def _with_distant_members(reading: Reading, members: list[int], number: int) -> list[int]:
    """With "respectively", values parted by a few words are still one list."""
    if len(members) > 1:
        return members
    unit = reading.quantities[number].unit
    alike = [
        n
        for n in range(max(0, number - 3), min(len(reading.quantities), number + 4))
        if n == number
        or (
            reading.quantity_at[n] >= 0
            and reading.quantities[n].unit == unit
            and not reading.quantities[n].is_bare_integer
        )
    ]
    span = reading.words[reading.quantity_at[alike[0]] : reading.quantity_at[alike[-1]]]
    return members if any(word[0] == "@" for word in span) else alike


def _items_before(reading: Reading, members: list[int], count: int = 0) -> list[list[str]]:
    first = reading.quantity_at[members[0]]
    words = reading.words[max(0, first - _REACH) : first]
    # The names of this list begin after the values of the last one.
    start = max((n + 1 for n, word in enumerate(words) if word in ("#%", "#days")), default=0)
    return _items(words[start:])[-(count or len(members)) :]


def _items_after(reading: Reading, members: list[int]) -> list[list[str]]:
    last = reading.quantity_at[members[-1]]
    words = takewhile(
        lambda word: word not in ("#%", "#days", "respectively"), reading.words[last + 1 : last + _REACH]
    )
    return _items(list(words))[: len(members)]


def _items(words: list[str]) -> list[list[str]]:
    items: list[list[str]] = [[]]
    for word in words:
        if word in (",", "and", ";"):
            items.append([])
        elif word != "respectively":
            items[-1].append(word)
    return [item for item in items if item]
