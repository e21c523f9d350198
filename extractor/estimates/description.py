"""Turn an accepted candidate into an estimate with all its fields, reasons and flags."""

import re
from dataclasses import replace
from functools import cached_property

from extractor.catalogue import Parameter
from extractor.document import Document
from extractor.estimate import Distribution, Estimate, Mention, Origin
from extractor.estimates import context
from extractor.estimates.candidate import Candidate, is_plausible
from extractor.estimates.diseases import Named, disease_of, diseases_in, main_disease
from extractor.estimates.distributions import moments, read_distribution
from extractor.estimates.merging import Odds
from extractor.estimates.model import Model
from extractor.estimates.origin import origin_features, origin_reasons
from extractor.estimates.quantity import Quantity
from extractor.estimates.reading import Reading, lay_out

_NAMES_DISTRIBUTION = re.compile(r"gamma|weibull|normal|erlang|exponential|gaussian")
_SOURCES = {
    "previous": "the parameter is named in the sentence before",
    "row": "named in the row's header",
    "group": "named in the heading above the row",
    "column": "named in the column's header",
    "caption": "named in the table's caption",
}
# No labelled set covers computed means, so they get a confidence that asks for review.
_COMPUTED_CONFIDENCE = 0.6


class Describer:
    """Describes the candidates of one paper. What concerns the whole paper is worked out once."""

    def __init__(self, document: Document, disease: str | None, model: Model) -> None:
        self._document, self._fallback, self._model = document, disease, model
        self._diseases: dict[int, Named] = {}
        self._origins: dict[tuple[int, int, str | None], tuple[Odds, list[str]]] = {}

    @cached_property
    def _main_disease(self) -> str | None:
        return main_disease(self._document, self._fallback)

    @cached_property
    def _setting(self) -> context.Setting:
        return context.Setting(self._document)

    def describe(
        self, candidate: Candidate, parameter: Parameter, confidence: float
    ) -> tuple[Estimate, Odds]:
        reading, quantity = candidate.reading, candidate.quantity
        if reading.index not in self._diseases:
            self._diseases[reading.index] = diseases_in(reading.text)
        disease = disease_of(candidate, self._diseases[reading.index], self._main_disease)
        # The values of one list have one origin; the first is nearest to the words that give it.
        listed = (reading.index, quantity.start if reading.sentence.cells else quantity.head, disease)
        if listed not in self._origins:
            features = origin_features(candidate, disease != self._main_disease)
            self._origins[listed] = (
                self._model.origin.probabilities(features),
                origin_reasons(features, reading.sentence),
            )
        odds, grounds = self._origins[listed]
        origins: tuple[Origin, ...] = ("own", "cited", "assumed")
        origin = max(origins, key=odds.__getitem__)
        reasons = [_SOURCES.get(candidate.source) or f"linked to “{_as_written(candidate)}”"]
        reasons += grounds
        if quantity.unit == "count":
            reasons.append(f"computed as {quantity.numerator} of {quantity.denominator}")

        place, period, variant, subgroup = context.circumstances(candidate, parameter.id)
        sample_size, in_hospital = context.sample_size_of(candidate), False
        if origin == "own":
            setting = self._setting
            if setting.sample_size and setting.sample_size == quantity.denominator:
                subgroup = None  # "Of 91 patients with pneumonia" are all who were studied.
            whole_study = not subgroup and place in (None, setting.place)
            if whole_study and not sample_size and parameter.unit == "days" and _describes_patients(quantity):
                sample_size = setting.sample_size
                reasons += ["sample size taken from the abstract"] if sample_size else []
            place, period, variant = (
                place or setting.place,
                period or setting.period,
                variant or setting.variant,
            )
            in_hospital = setting.in_hospital
            if not quantity.denominator and _adds_up(quantity, setting.sample_size):
                sample_size = quantity.denominator = setting.sample_size

        estimate = Estimate(
            parameter.id,
            candidate.in_units(quantity.value),
            candidate.in_units(quantity.lower),
            candidate.in_units(quantity.upper),
            quantity.interval,
            candidate.statistic,
            origin,
            disease,
            sd=candidate.in_units(quantity.sd),
            interval_level=quantity.level,
            spread=context.spread_of(quantity, parameter),
            sample_size=sample_size,
            numerator=quantity.numerator,
            denominator=quantity.denominator,
            population=context.population_of(candidate, parameter.id, in_hospital),
            place=place,
            period=period,
            subgroup=subgroup,
            variant=variant,
            distribution=_distribution(reading) if parameter.unit == "days" else None,
            confidence=round(confidence, 3),
            reasons=tuple(reasons),
            flags=_flags(quantity, parameter),
            mentions=(Mention(reading.index, quantity.start, quantity.end),),
        )
        return estimate, odds

    def from_distribution(self, reading: Reading) -> tuple[Estimate, Odds] | None:
        """The mean that a distribution's parameters imply, for a sentence that states nothing else."""
        cues = [cue for cue in reading.cues if cue.named and cue.parameter.unit == "days"]
        if len({cue.family for cue in cues}) != 1 or not _NAMES_DISTRIBUTION.search(reading.text):
            return None
        distribution, start, end = read_distribution(reading.text) or (None, 0, 0)
        implied = moments(distribution) if distribution else None
        if not implied or not is_plausible(implied[0], cues[0].parameter):
            return None
        if not reading.words:
            lay_out(reading)
        quantity = Quantity(start, end, round(implied[0], 2), unit="days", sd=round(implied[1], 2))
        candidate = Candidate(reading, quantity, len(reading.words) - 1, cues[0], "", "sentence", [], "mean")
        reading = replace(reading, quantities=[quantity])
        estimate, odds = self.describe(
            replace(candidate, reading=reading), cues[0].parameter, _COMPUTED_CONFIDENCE
        )
        return replace(estimate, flags=("mean and SD computed from the distribution's parameters",)), odds


def _as_written(candidate: Candidate) -> str:
    return candidate.reading.sentence.text[candidate.cue.start : candidate.cue.end]


def _adds_up(share: Quantity, total: int | None) -> bool:
    """Whether "76 (31.9%)" is out of this total."""
    if not (total and share.numerator and share.unit == "%"):
        return False
    return abs(100 * share.numerator / total - share.size) <= (0.5 if share.whole else 0.06)


def _describes_patients(quantity: Quantity) -> bool:
    return quantity.value is not None and (quantity.sd is not None or quantity.interval in ("iqr", "range"))


def _distribution(reading: Reading) -> Distribution | None:
    """A sentence about two durations does not say reliably which of them the distribution is for."""
    if not _NAMES_DISTRIBUTION.search(reading.text) or len({c.family for c in reading.cues if c.named}) > 1:
        return None
    found = read_distribution(reading.text)
    return found[0] if found else None


def _flags(quantity: Quantity, parameter: Parameter) -> tuple[str, ...]:
    flags = []
    value, lower, upper = quantity.value, quantity.lower, quantity.upper
    if value is not None and lower is not None and upper is not None and not lower <= value <= upper:
        flags.append("outside its own interval")
    if not is_plausible(quantity.size * quantity.scale, parameter):
        flags.append("outside the plausible range")
    part, total = quantity.numerator, quantity.denominator
    if quantity.unit == "%" and part is not None and total and abs(100 * part / total - quantity.size) > 1:
        flags.append("the percentage does not match its counts")
    if parameter.unit == "days" and not quantity.unit:
        flags.append("no unit given; read as days")
    return tuple(flags)
