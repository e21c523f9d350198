"""Fit the classifiers with scikit-learn, and calibrate confidence on papers that each fit has not seen."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression

from extractor.catalogue import Catalogue
from extractor.document import Document
from extractor.estimates.candidate import Candidate
from extractor.estimates.cues import cue_finder
from extractor.estimates.diseases import disease_of, diseases_in, main_disease
from extractor.estimates.extraction import Verdict, judge, propose
from extractor.estimates.families import member_features
from extractor.estimates.model import Classifier, Model, log_odds
from extractor.estimates.origin import origin_features
from extractor.estimates.reading import read_sentences
from extractor.estimates.training.examples import Example, Label
from extractor.estimates.training.split import fold
from extractor.estimates.training.written import WRITTEN

FOLDS = 5
# Inverse strengths of regularisation, chosen by cross-validation.
_LINK_C, _MEMBER_C, _ORIGIN_C = 0.15, 0.4, 0.15
# The shared sentences were labelled independently of this extractor, so they count for more.
_WEIGHTS = {"sentences": 1.5, WRITTEN: 1.0}
_RULE = re.compile(
    r"^(?:listed|frame|cue=|intensive|other disease|bias|table other|abstract (?:names|repeats)|sign author"
    r"|citation)|exactly|new subject|plausible|topic|role=| core "
)
_RULE_SCALE = 1.6
_DEFINITION = re.compile(
    r"of all infections|cohort in intensive|intensive care after, group|before, group, taken=False"
)
_DEFINITION_SCALE = 4.0
_LEAST_PAPERS = 2
_LEAST_WEIGHT = 0.005


@dataclass(frozen=True, slots=True)
class Case:
    """An example with its candidates, and for each the label that it matches."""

    example: Example
    candidates: list[Candidate]
    matched: list[Label | None]
    origin_features: list[list[str]]
    """Empty for a candidate without a label."""
    origin_features_alone: list[list[str]]
    """The same, for the sentence with nothing but its title and heading."""


@dataclass(frozen=True, slots=True)
class _Row:
    features: list[str]
    answer: str
    paper: str
    weight: float


def build_cases(examples: Sequence[Example], catalogue: Catalogue) -> list[Case]:
    cases = []
    document, proposed = None, list[Candidate]()
    for example in examples:
        if example.document is not document:
            document = example.document
            proposed = list(
                propose(document, catalogue, list(read_sentences(document, cue_finder(catalogue))))
            )
        candidates = [c for c in proposed if c.reading.index in example.sentences]
        matched = [_label_for(candidate, example.labels, catalogue) for candidate in candidates]
        pairs = list(zip(candidates, matched, strict=True))
        in_paper = [_origin_features(candidate) if label else [] for candidate, label in pairs]
        alone = [_origin_features(_alone(candidate)) if label else [] for candidate, label in pairs]
        cases.append(Case(example, candidates, matched, in_paper, alone))
    return cases


def states(candidate: Candidate, label: Label) -> bool:
    quantity = candidate.quantity
    return label.has_numbers(*map(candidate.in_units, (quantity.value, quantity.lower, quantity.upper)))


def _label_for(candidate: Candidate, labels: Sequence[Label], catalogue: Catalogue) -> Label | None:
    kin = (
        label
        for label in labels
        if (catalogue[label.parameter].family or label.parameter) == candidate.cue.family
    )
    return next((label for label in kin if states(candidate, label)), None)


def _alone(candidate: Candidate) -> Candidate:
    """As if a user had pasted just this sentence. Origin must then do without the rest of the paper."""
    reading = candidate.reading
    title = [sentence for sentence in reading.document.sentences[:1] if sentence.part == "title"]
    document = Document(reading.document.title, "", (*title, reading.sentence))
    return replace(
        candidate, reading=replace(reading, document=document, index=len(title), surroundings=None)
    )


def _origin_features(candidate: Candidate) -> list[str]:
    main = main_disease(candidate.reading.document, None)
    disease = disease_of(candidate, diseases_in(candidate.reading.text), main)
    return origin_features(candidate, disease != main)


def train(cases: Sequence[Case], catalogue: Catalogue) -> Model:
    """The model to ship: fitted on every case, and calibrated by cross-validation."""
    outcomes = [
        (log_odds(verdict.probability), label is not None)
        for case, model in cross_validate(cases)
        for verdict, label in mark(case, model, catalogue)
    ]
    scores, right = zip(*outcomes, strict=True)
    platt = LogisticRegression(C=100).fit(np.array(scores).reshape(-1, 1), right)
    return replace(fit(cases), calibration=(round(platt.coef_[0, 0], 3), round(platt.intercept_[0], 3)))


def cross_validate(cases: Sequence[Case]) -> Iterator[tuple[Case, Model]]:
    """Each case, with a model that saw nothing of its paper."""
    folds = [None if case.example.source == WRITTEN else fold(case.example.title, FOLDS) for case in cases]
    for number in range(FOLDS):
        model = fit([case for case, own in zip(cases, folds, strict=True) if own != number])
        yield from ((case, model) for case, own in zip(cases, folds, strict=True) if own == number)


def mark(case: Case, model: Model, catalogue: Catalogue) -> Iterator[tuple[Verdict, Label | None]]:
    """What the model extracts from a case, each with the label that it is right about."""
    spare = list(case.example.labels)
    for verdict in judge(case.candidates, case.example.document, catalogue, model):
        right = (x for x in spare if x.parameter == verdict.parameter.id and states(verdict.candidate, x))
        if label := next(right, None):
            spare.remove(label)
        yield verdict, label


def fit(cases: Sequence[Case]) -> Model:
    links: list[_Row] = []
    origins: list[_Row] = []
    members: dict[str, list[_Row]] = {}
    for case in cases:
        paper = case.example.title
        weight = _WEIGHTS.get(case.example.source, 1.0)
        # One long list of values is one piece of evidence, not twenty.
        weight *= min(1.0, (4 / max(len(case.candidates), 1)) ** 0.5)
        right = {
            id(candidate) for candidate, label in zip(case.candidates, case.matched, strict=True) if label
        }
        for candidate, label, *views in zip(
            case.candidates, case.matched, case.origin_features, case.origin_features_alone, strict=True
        ):
            answer = "yes" if label else "no"
            features = candidate.features + candidate.features_after(id(candidate.earlier) in right)
            links.append(_Row(features, answer, paper, weight))
            if candidate.cue.named:
                # A user's parameter has no weights of its own, so the general features must suffice.
                general = [feature for feature in features if "|" not in feature]
                links.append(_Row(general, answer, paper, weight / 3))
            if label:
                origins += [_Row(view, label.origin, paper, weight / 2) for view in views if label.origin]
                if family := candidate.cue.parameter.family:
                    features = member_features(candidate, case.example.document.title.lower())
                    members.setdefault(family, []).append(_Row(features, label.parameter, paper, weight))
    return Model(
        link=_regression(links, _LINK_C)["yes"],
        members={family: Classifier(_regression(rows, _MEMBER_C)) for family, rows in members.items()},
        origin=Classifier(_regression(origins, _ORIGIN_C)),
        calibration=(1.0, 0.0),
    )


def _regression(rows: list[_Row], strength: float) -> dict[str, dict[str, float]]:
    """Weights by class, as log-odds against the first class, which therefore needs none."""
    papers = Counter(feature for _, feature in {(row.paper, f) for row in rows for f in row.features})
    vectorizer = DictVectorizer()
    counts = (Counter(f for f in row.features if papers[f] >= _LEAST_PAPERS) for row in rows)
    matrix = vectorizer.fit_transform(counts)
    scale = np.array([_prior_scale(name) for name in vectorizer.feature_names_])
    regression = LogisticRegression(C=strength, fit_intercept=False, max_iter=2000)
    regression.fit(matrix.multiply(scale).tocsr(), [row.answer for row in rows], [row.weight for row in rows])
    against_first = (
        regression.coef_ if len(regression.coef_) == 1 else regression.coef_[1:] - regression.coef_[0]
    )
    weights = [
        {
            name: round(float(weight), 3)
            for name, weight in zip(vectorizer.feature_names_, coefficients * scale, strict=True)
            if abs(weight) >= _LEAST_WEIGHT
        }
        for coefficients in against_first
    ]
    return dict(zip(map(str, regression.classes_), [{}, *weights], strict=True))


def _prior_scale(feature: str) -> float:
    """Features that encode a rule are shrunk less than single words, which are many and mostly noise."""
    if _DEFINITION.search(feature):
        return _DEFINITION_SCALE
    return _RULE_SCALE if _RULE.search(feature) else 1.0
