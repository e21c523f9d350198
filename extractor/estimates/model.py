"""The trained classifiers: logistic regressions over named features, applied without scikit-learn."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import repeat


@dataclass(frozen=True, slots=True)
class Classifier:
    weights: dict[str, dict[str, float]]
    """By class, then by feature."""

    def probabilities(self, features: list[str]) -> dict[str, float]:
        scores = {
            name: score(weights, features) if weights else 0.0 for name, weights in self.weights.items()
        }
        top = max(scores.values())
        odds = {name: math.exp(value - top) for name, value in scores.items()}
        total = sum(odds.values())
        return {name: value / total for name, value in odds.items()}


@dataclass(frozen=True, slots=True)
class Model:
    link: dict[str, float]
    """Weights for: this quantity is a value of this cue's family."""
    members: dict[str, Classifier]
    """By family: which of its parameters."""
    origin: Classifier
    calibration: tuple[float, float]
    """Slope and intercept that turn the log-odds of link and member into a confidence."""

    def confidence(self, probability: float) -> float:
        slope, intercept = self.calibration
        return logistic(slope * log_odds(probability) + intercept)

    def to_json(self) -> str:
        members = {family: classifier.weights for family, classifier in self.members.items()}
        parts = {"link": self.link, "members": members, "origin": self.origin.weights}
        return json.dumps({"calibration": self.calibration, **parts}, indent=0, sort_keys=True) + "\n"


@cache
def shipped_model() -> Model:
    stored = json.loads(files("extractor.estimates").joinpath("weights.json").read_bytes())
    members = {family: Classifier(weights) for family, weights in stored["members"].items()}
    return Model(stored["link"], members, Classifier(stored["origin"]), tuple(stored["calibration"]))


def score(weights: dict[str, float], features: Iterable[str]) -> float:
    return sum(map(weights.get, features, repeat(0.0)))


def logistic(value: float) -> float:
    return 1 / (1 + math.exp(-max(value, -50)))


def log_odds(probability: float) -> float:
    probability = min(max(probability, 1e-6), 1 - 1e-6)
    return math.log(probability / (1 - probability))
