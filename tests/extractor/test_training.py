import json
import re

import pytest

from extractor.catalogue import load_catalogue
from extractor.estimates.model import shipped_model
from extractor.estimates.training.examples import fingerprint, pointers, shared_examples
from extractor.estimates.training.fitting import build_cases, fit, mark
from extractor.estimates.training.sources import SOURCES
from extractor.estimates.training.split import is_held_aside
from tests.shared_data import shared


def test_a_third_of_papers_is_held_aside_whatever_the_punctuation():
    titles = [f"Study {number}: a cohort" for number in range(3000)]
    held = [is_held_aside(title) for title in titles]
    assert sum(held) == pytest.approx(1000, abs=75)
    assert held == [is_held_aside(title.upper().replace(":", " -")) for title in titles]


def test_a_pointer_survives_cleaning_but_not_another_value():
    assert fingerprint("The mean 112 was 5.2 days .") == fingerprint("The mean was 5.2 days.")
    assert fingerprint("The mean was 5.2 days.") != fingerprint("The mean was 5.7 days.")


@pytest.mark.parametrize("source", SOURCES)
def test_labels_are_pointers_and_values(source):
    sentences = [entry for paper in pointers(source).values() for entry in paper.items()]
    labels = [label for _, stated in sentences for label in stated]
    assert labels
    assert all(re.fullmatch("[0-9a-f]{10}", pointer) for pointer, _ in sentences)
    assert {label.parameter for label in labels} <= set(load_catalogue())
    assert {label.origin for label in labels} <= {"own", "cited", "assumed"}


def test_the_shipped_weights_choose_among_the_catalogues_families():
    for family, classifier in shipped_model().members.items():
        assert set(classifier.weights) == {p.id for p in load_catalogue().values() if p.family == family}


def test_training_is_reproducible_and_never_sees_held_aside_papers():
    examples = list(shared_examples(shared("data/labels/sentences.jsonl").parents[1]))
    assert not any(is_held_aside(example.title) for example in examples)
    catalogue = load_catalogue()
    cases = build_cases(examples, catalogue)
    model = fit(cases)
    assert json.loads(model.to_json()) == json.loads(fit(cases).to_json())
    right = [label is not None for case in cases for _, label in mark(case, model, catalogue)]
    assert sum(right) > 0.8 * len(right) > 150
