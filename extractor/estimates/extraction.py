"""From a document to its estimates: propose candidates, judge them, describe those that pass, merge."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from extractor.catalogue import Catalogue, Parameter
from extractor.document import Document
from extractor.estimate import Estimate
from extractor.estimates.candidate import Candidate
from extractor.estimates.cells import table_candidates
from extractor.estimates.cues import cue_finder
from extractor.estimates.description import Describer
from extractor.estimates.families import member_features
from extractor.estimates.linking import prose_candidates
from extractor.estimates.merging import merge
from extractor.estimates.model import Model, logistic, score, shipped_model
from extractor.estimates.reading import Reading, read_sentences

THRESHOLD = 0.42
"""The least probability of link and parameter that is reported; F1 is flat around it in cross-validation."""


@dataclass(frozen=True, slots=True)
class Verdict:
    candidate: Candidate
    parameter: Parameter
    probability: float
    """Of link and parameter together, before calibration."""


def extract(
    document: Document, catalogue: Catalogue, disease: str | None = None, model: Model | None = None
) -> list[Estimate]:
    """The estimates in a paper. `disease` stands in where the text names none."""
    model = model or shipped_model()
    readings = list(read_sentences(document, cue_finder(catalogue)))
    verdicts = judge(list(propose(document, catalogue, readings)), document, catalogue, model)
    if not verdicts and not readings:
        return []
    describer = Describer(document, disease, model)
    found = [describer.describe(v.candidate, v.parameter, model.confidence(v.probability)) for v in verdicts]
    stated = {(estimate.mentions[0].sentence, estimate.parameter) for estimate, _ in found}
    for reading in readings:
        implied = describer.from_distribution(reading)
        if implied and (reading.index, implied[0].parameter) not in stated:
            found.append(implied)
    return merge(sorted(found, key=lambda entry: (entry[0].mentions[0].sentence, entry[0].mentions[0].start)))


def propose(document: Document, catalogue: Catalogue, readings: list[Reading]) -> Iterator[Candidate]:
    for reading in readings:
        yield from prose_candidates(reading)
    finder = cue_finder(catalogue)
    for index, sentence in enumerate(document.sentences):
        if sentence.cells:
            yield from table_candidates(document, index, finder)


def judge(
    candidates: list[Candidate], document: Document, catalogue: Catalogue, model: Model
) -> list[Verdict]:
    """Keep for each quantity its likeliest parameter, if that is likely enough."""
    best: dict[tuple[int, int], tuple[float, Candidate]] = {}
    for candidate, probability in zip(candidates, link_probabilities(candidates, model), strict=True):
        place = (candidate.reading.index, candidate.quantity.start)
        if probability >= THRESHOLD and (place not in best or probability > best[place][0]):
            best[place] = (probability, candidate)
    verdicts = []
    for probability, candidate in best.values():
        parameter, chance = candidate.cue.parameter, 1.0
        classifier = model.members.get(candidate.cue.family)
        kin = classifier.weights if classifier else {}
        # A user may have put a parameter of their own in the place of a member.
        if (
            classifier
            and parameter.id in kin
            and all(catalogue[name].family == parameter.family for name in kin)
        ):
            odds = classifier.probabilities(member_features(candidate, document.title.lower()))
            chosen = max(odds, key=odds.__getitem__)
            parameter, chance = catalogue[chosen], odds[chosen]
        if probability * chance >= THRESHOLD:
            verdicts.append(Verdict(candidate, parameter, probability * chance))
    by_sentence = (list(group) for _, group in groupby(verdicts, lambda v: v.candidate.reading.index))
    return [verdict for group in by_sentence for verdict in group if not _restates(verdict, group)]


def _restates(verdict: Verdict, verdicts: list[Verdict]) -> bool:
    """In "4 of 5 died (CFR 80%)", the counts belong to the percentage and are no estimate of their own."""
    counts = verdict.candidate.quantity
    if counts.unit != "count":
        return False
    for other in verdicts:
        share = other.candidate.quantity
        alike = other.parameter is verdict.parameter and not other.candidate.reading.sentence.cells
        if alike and share.unit != "count" and abs(share.size * share.scale - counts.size) < 0.006:
            share.numerator, share.denominator = counts.numerator, counts.denominator
            return True
    return False


def link_probabilities(candidates: list[Candidate], model: Model) -> list[float]:
    """Each candidate's chance, averaged over whether the one before it is right."""
    chances: dict[int, float] = {}
    for candidate in candidates:
        alone = score(model.link, candidate.features)
        if candidate.earlier is None:
            chances[id(candidate)] = logistic(alone)
            continue
        before = chances[id(candidate.earlier)]
        if_right, if_wrong = (score(model.link, candidate.features_after(right)) for right in (True, False))
        chances[id(candidate)] = before * logistic(alone + if_right) + (1 - before) * logistic(
            alone + if_wrong
        )
    return list(chances.values())
