"""From a case series to a trained predictor."""

from dataclasses import replace
from datetime import timedelta
from importlib.util import find_spec

import numpy as np

from epimine.errors import InputError
from epimine.progress import Progress
from epimine.series import Series
from epimine.series.names import country_named
from epimine.series.wording import some_of
from epimine.simulation.countries import find_country
from models.policy.history import TOPS, WEEK, Floats, History
from models.policy.training import Kind, Predictor, train

PREDICTORS: dict[Kind, str] = {"boosting": "Gradient boosting", "lstm": "Bank of LSTMs"}
CAUTION = (
    "The effects of measures are associations in observed data, not causes. Governments acted when cases "
    "rose, and took measures together."
)
_ENOUGH_REGIONS = 50
_NO_COUNT = "No count of cases at all, so forecast as having none"
_FAR, _FEW_CASES = 1.25, 5


def available(kind: Kind) -> bool:
    return kind != "lstm" or find_spec("torch") is not None


def require(kind: Kind) -> None:
    if not available(kind):
        raise InputError("The LSTM predictor needs PyTorch. Install it with: pip install 'epimine[lstm]'")


def carried_on(levels: Floats, last: Floats) -> Floats:
    """An unknown level is that of the day before. `last`, as regions by measures, precedes the first."""
    filled = np.concatenate([last[:, None], levels], axis=1)
    known = np.where(np.isnan(filled), 0, np.arange(filled.shape[1])[:, None])
    filled = np.take_along_axis(filled, np.maximum.accumulate(known, axis=1), axis=1)
    return np.asarray(np.clip(filled[:, 1:], 0, TOPS))


def history_of(series: Series) -> History:
    """A day without a count gets the mean of the week before, and a measure never recorded is at 0."""
    if "cases" not in series.tracks:
        raise InputError(f"The policy model needs new cases, and the series has none up to {series.end}.")
    cases = np.maximum(series["cases"], 0)
    for day in np.flatnonzero(np.isnan(cases).any(axis=0)):
        gaps = np.isnan(cases[:, day])
        cases[gaps, day] = cases[gaps, max(day - WEEK, 0) : day].mean(axis=1) if day else 0
    measures = carried_on(series.measures, np.zeros((len(cases), len(TOPS))))
    return History(cases, measures, series.populations)


def doubts_about(series: Series) -> list[str]:
    """Where a forecast from the series' last day does not start from what was reported."""
    if not (known := np.isfinite(series["cases"])).any():
        return [f"{_NO_COUNT}: {some_of(series.names)}."]
    history = history_of(series)
    level, mean = history.level[:, -1] + _FEW_CASES, history.mean[:, -1] + _FEW_CASES
    silent = known[:, ::-1].argmax(axis=1)
    found = {
        _NO_COUNT: ~known.any(axis=1),
        f"Reports stop before the cut-off, as early as {series.end - timedelta(int(silent.max()))}. The last "
        "week's mean fills the gap, so the intervals are too narrow": silent > 0,
        "A leap in the last week's reports is taken for old cases, not for an outbreak": mean > _FAR * level,
        "The last week's days without cases are taken for a gap in the reports": level > _FAR * mean,
    }
    return [
        f"{words}: {some_of([series.names[at] for at in np.flatnonzero(among)])}."
        for words, among in found.items()
        if among.any()
    ]


def with_companions(series: Series) -> Series:
    """A few regions are too few to learn from, so the files' other countries follow them."""
    if len(series.regions) >= _ENOUGH_REGIONS or not series.has_measures:
        return series
    taken = {row for members in series.members for row in members}
    groups = list(zip(series.regions, series.members, strict=True))
    for at, row in enumerate(series.observations.rows):
        country = not row.parent and (country_named(row.code) or country_named(row.name))
        if country and at not in taken:
            groups.append((replace(row, population=find_country(country).population.value), (at,)))
    return series.regrouped(groups)


def learn(history: History, kind: Kind, seed: int, progress: Progress) -> Predictor:
    # Loaded before the limit is set, which reaches only the libraries that are there.
    import sklearn.ensemble  # noqa: F401
    from threadpoolctl import threadpool_limits

    require(kind)
    step = f"Training: {PREDICTORS[kind]}"
    # The models are so small that threads only wait for each other.
    with threadpool_limits(1):
        return train(history, kind, seed, lambda done, total: progress(step, done, total))
