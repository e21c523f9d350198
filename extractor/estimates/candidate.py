"""A quantity that might be the value of a parameter, as the classifiers see it."""

from dataclasses import dataclass

from extractor.catalogue import Parameter
from extractor.estimate import Statistic
from extractor.estimates.cues import Cue
from extractor.estimates.numerals import tidy
from extractor.estimates.quantity import Quantity
from extractor.estimates.reading import Reading


@dataclass(slots=True)
class Candidate:
    reading: Reading
    quantity: Quantity
    position: int
    """The quantity's index in `reading.words`."""
    cue: Cue
    wording: str
    """The cue as written, in lower case."""
    source: str
    """Where the cue stands: `sentence`, `previous`, or in a table `row`, `group`, `column` or `caption`."""
    features: list[str]
    statistic: Statistic | None = None
    column: str = ""
    listed: bool = False
    """The value has its own name in a list of names."""
    earlier: "Candidate | None" = None
    """The candidate before this one, in the same sentence and family."""
    relation: tuple[str, ...] = ()
    """How the two stand to each other. These features weigh differently if `earlier` is right or wrong."""

    def features_after(self, earlier_is_right: bool) -> list[str]:
        return [f"after {earlier_is_right}: {feature}" for feature in self.relation]

    def in_units(self, number: float | None) -> float | None:
        """A number of this quantity in days, or as a fraction."""
        return None if number is None else tidy(number * self.quantity.scale)


def can_measure(quantity: Quantity, cue: Cue) -> bool:
    """Whether the quantity's unit allows it to be a value of the cue's parameter."""
    if quantity.one_sided or quantity.size < 0:
        return False
    unit, size = cue.parameter.unit, quantity.size
    if unit == "days":
        return quantity.unit == "days" or (
            cue.named and not quantity.unit and 0 < size <= cue.parameter.plausible[1]
        )
    if unit == "fraction":
        if quantity.unit:
            return quantity.unit in ("%", "count") and size * quantity.scale <= 1
        return cue.named and size < 1 and not quantity.whole
    if quantity.unit == "other":
        return not cue.parameter.cues  # a user's parameter, such as a viral load, may have a unit of its own
    if cue.parameter.family and quantity.value in (0, 1) and quantity.is_bare_integer:
        return False  # the threshold R = 1
    return not quantity.unit and not (quantity.whole and size > cue.parameter.plausible[1])


def shape_of(quantity: Quantity) -> str:
    if quantity.value is None:
        shape = "range"
    elif quantity.lower is not None or quantity.sd is not None:
        shape = "bounded"
    elif quantity.numerator is not None:
        shape = "counted"
    else:
        shape = "whole" if quantity.whole else "decimal"
    return shape + ("%" if quantity.unit == "count" else quantity.unit)


def is_plausible(size: float, parameter: Parameter) -> bool:
    return parameter.plausible[0] <= size <= parameter.plausible[1]
