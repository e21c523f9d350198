"""Which estimates enter a pool: one for each study, and a reason for every other."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from epimine.pooling.evidence import Candidate, disease_name
from epimine.pooling.records import DENOMINATORS, REASONS, Denominator, Evidence, LeftOut, Options
from extractor.catalogue import Parameter
from extractor.estimate import Estimate
from extractor.pooling.effects import Effect, effect_of
from extractor.pooling.papers import sums_up_studies

LEAST_CONFIDENCE = 0.7
LEAST_MACHINE_SE = 0.05
"""On the pooling scale, so about 5%. A misread interval or sample size cannot then take over a pool."""
OUTLIER_SDS = 3
SAME_TEAM = "shares most of its authors with:"
_FEWEST_FOR_OUTLIERS = 5
# However closely the others agree, a value within a factor of 1.8 (4.5 in odds) is no outlier.
_LEAST_SPREAD = {"fraction": 0.5, "days": 0.2, "none": 0.2}
_PLAUSIBLE_CV = (0.1, 2.5)
_DEFINED_AMONG: dict[str, Denominator] = {
    "asymptomatic_proportion": "infections",
    "infection_fatality_ratio": "infections",
    "icu_fatality": "icu",
}
_PREPRINT = re.compile(r"rxiv|preprint|ssrn|research ?square|^10\.1101/|10\.21203/", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Usable:
    candidate: Candidate
    effect: Effect

    @property
    def evidence(self) -> Evidence:
        return self.candidate.evidence

    def marked(self, step: str) -> "Usable":
        return replace(self, effect=replace(self.effect, steps=(*self.effect.steps, step)))


def denominator_of(estimate: Estimate) -> Denominator:
    return estimate.population or _DEFINED_AMONG.get(estimate.parameter, "unstated")


def select(
    candidates: Sequence[Candidate], parameter: Parameter, options: Options
) -> tuple[list[Usable], list[LeftOut]]:
    """`options` name the disease, and for a share the denominator."""
    left_out: list[LeftOut] = []

    def leave(evidence: Evidence, reason: str, detail: str = "") -> None:
        left_out.append(LeftOut(evidence, reason, REASONS[reason] + (f": {detail}" if detail else "")))

    usable = []
    for candidate in candidates:
        evidence = candidate.evidence
        if objection := _objection(candidate, options):
            leave(evidence, *objection)
        elif effect := effect_of(evidence.estimate, parameter.unit, options.conversion):
            usable.append(Usable(candidate, _guarded(effect, evidence)))
        else:
            leave(evidence, "range" if evidence.estimate.value is None else "scale")

    studies = _by_study(usable)
    if len(studies) >= _FEWEST_FOR_OUTLIERS:
        values = [_representative(study).effect.y for study in studies]
        centre = median(values)
        spread = max(1.4826 * median(abs(y - centre) for y in values), _LEAST_SPREAD[parameter.unit])
        near = []
        for one in usable:
            if one.evidence.status == "unreviewed" and abs(one.effect.y - centre) > OUTLIER_SDS * spread:
                leave(one.evidence, "outlier")
            else:
                near.append(one)
        studies = _by_study(near)

    chosen = []
    for study in studies:
        best = _representative(study)
        subgroup = best.evidence.estimate.subgroup
        chosen.append(best.marked(f"one subgroup stands for the study: {subgroup}") if subgroup else best)
        for evidence in (one.evidence for one in study if one is not best):
            if evidence.paper.id != best.evidence.paper.id:
                leave(evidence, "version", best.evidence.paper.name)
            elif evidence.estimate.subgroup:
                leave(evidence, "subgroup", f"{evidence.estimate.subgroup}; the study is counted once")
            else:
                leave(evidence, "repeat")
    order = list(REASONS)
    return _with_teams_marked(chosen), sorted(left_out, key=lambda one: -order.index(one.reason))


def _objection(candidate: Candidate, options: Options) -> tuple[str, str] | None:
    evidence, estimate = candidate.evidence, candidate.evidence.estimate
    if evidence.status in ("rejected", "conflict"):
        return evidence.status, "; ".join(one.reason for one in evidence.decisions if one.reason)
    if evidence.source == "gone":
        return "gone", ""
    if candidate.retracted:
        return "retracted", ""
    if estimate.origin != "own":
        return estimate.origin, ""
    if disease_name(estimate.disease) != options.disease:
        return "disease", disease_name(estimate.disease)
    if candidate.review:
        return "review", ""
    if options.denominator and denominator_of(estimate) != options.denominator:
        return "denominator", DENOMINATORS[denominator_of(estimate)]
    if options.denominator and estimate.subgroup:
        # To confirm "14.8% of those over 80 died" is not to make it the study's fatality ratio.
        return "subgroup", f"{estimate.subgroup}; to pool this share, clear its subgroup in Review"
    if evidence.status != "confirmed" and not options.include_unreviewed:
        return "unconfirmed", "needs a second curator" if evidence.status == "pending" else ""
    if evidence.status != "unreviewed":
        return None
    if estimate.flags:
        return "flagged", "; ".join(estimate.flags)
    for what, chance in (("the value", estimate.confidence), ("its origin", estimate.origin_confidence)):
        if chance is not None and chance < LEAST_CONFIDENCE:
            return "unsure", f"{chance:.2f} for {what}"
    if estimate.mentions and sums_up_studies(evidence.quote[: estimate.mentions[0].start]):
        return "review", "its sentence sums up other studies"
    if estimate.subgroup:
        return "subgroup", f"{estimate.subgroup}; it can stand for its study only once confirmed"
    return None


def _guarded(effect: Effect, evidence: Evidence) -> Effect:
    """Trust no unchecked claim of great precision. "5.04 ± 0.04 days" is no SD between patients."""
    if evidence.status != "unreviewed":
        return effect
    value = evidence.estimate.value
    if effect.sd and value and not _PLAUSIBLE_CV[0] <= effect.sd / value <= _PLAUSIBLE_CV[1]:
        effect = replace(effect, sd=None)
    if effect.se is not None and effect.se < LEAST_MACHINE_SE:
        step = f"SE raised to {LEAST_MACHINE_SE} until confirmed"
        effect = replace(effect, se=LEAST_MACHINE_SE, steps=(*effect.steps, step))
    return effect


def _with_teams_marked(chosen: Sequence[Usable]) -> list[Usable]:
    """One cohort is often written up twice, under unlike titles. Only a reader can tell, so both count."""
    teams = [{name.casefold() for name in one.evidence.paper.authors} for one in chosen]
    written = defaultdict(list)
    for at, team in enumerate(teams):
        for name in team:
            written[name].append(at)
    marked = []
    for at, one in enumerate(chosen):
        shared = Counter(other for name in teams[at] for other in written[name] if other != at)
        twins = [
            chosen[other].evidence.paper.name
            for other, count in shared.items()
            if count >= max(3, 0.75 * min(len(teams[at]), len(teams[other])))
        ]
        marked.append(one.marked(f"{SAME_TEAM} {min(twins)[:80]}") if twins else one)
    return marked


def _by_study(usable: Sequence[Usable]) -> list[list[Usable]]:
    studies = defaultdict(list)
    for one in usable:
        studies[one.candidate.study].append(one)
    return list(studies.values())


def _representative(study: Sequence[Usable]) -> Usable:
    """Among equals, the one nearest their median, so that a study of many places is not its most extreme."""

    def merit(one: Usable) -> tuple[object, ...]:
        estimate, paper = one.evidence.estimate, one.evidence.paper
        return (
            not estimate.subgroup,
            one.evidence.status == "confirmed",
            one.evidence.status == "pending",
            bool(paper.journal or paper.doi) and not _PREPRINT.search(f"{paper.doi} {paper.journal}"),
            paper.date,
            one.candidate.in_abstract,
            one.effect.se is not None,
            (None, "median", "mean").index(estimate.statistic),
            estimate.denominator or estimate.sample_size or 0,
        )

    highest = max(map(merit, study))
    equals = [one for one in study if merit(one) == highest]
    centre = median(one.effect.y for one in equals)
    return min(
        equals,
        key=lambda one: (
            round(abs(one.effect.y - centre), 9),
            -(one.evidence.estimate.confidence or 1),
            one.evidence.key,
        ),
    )
