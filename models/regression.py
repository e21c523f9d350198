"""A linear model of fitted rates on regional factors: chosen stepwise, and tested on other regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from models.seirhcd import Array

Term = tuple[str, ...]
"""The factors that are multiplied: one is a main effect, a repeated one a power."""
Mask = NDArray[np.bool_]

MOST_INFLATION = 10
_MOST_TERMS = 30


@dataclass(frozen=True, slots=True)
class Choices:
    criterion: Literal["aic", "bic", "none"] = "bic"
    """`none` takes every main effect and nothing else."""
    degree: int = 2
    interactions: bool = True


@dataclass(frozen=True, slots=True)
class Effect:
    term: str
    estimate: float
    """Per standard deviation of each factor."""
    lower: float
    upper: float
    p: float
    """With `lower` and `upper`, from errors clustered by region."""
    sum_of_squares: float
    f: float
    anova_p: float
    inflation: float


@dataclass(frozen=True, slots=True)
class Collinear:
    factor: str
    others: list[str]
    """The kept factors that do most to repeat it; none if it is constant."""


@dataclass(frozen=True, slots=True)
class Step:
    change: str
    criterion: float


@dataclass(frozen=True, slots=True)
class Regression:
    intercept: float
    effects: list[Effect]
    collinear: list[Collinear]
    steps: list[Step]
    diagnostics: dict[str, float | None]
    predicted: list[float]
    """For every row, tested or trained on."""
    train_error: float
    test_error: float
    baseline_error: float
    """Root mean squares. The baseline predicts the training mean for the test regions."""


@np.errstate(invalid="ignore", divide="ignore")  # A row that alone decides a term has no Cook's distance.
def regress(
    factors: Mapping[str, Array], response: Array, regions: NDArray[np.intp], tested: Mask, choices: Choices
) -> Regression:
    """Rows are in order of region and time. Scaling, screening and selection see only untested rows."""
    import pandas as pd
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm
    from statsmodels.stats.diagnostic import het_breuschpagan
    from statsmodels.stats.outliers_influence import variance_inflation_factor
    from statsmodels.stats.stattools import jarque_bera

    train = ~tested
    scaled, collinear = _screened(factors, train)
    terms, steps = _stepwise({name: x[train] for name, x in scaled.items()}, response[train], choices)
    # A user's headers never enter a formula.
    names = [f"x{at}" for at in range(len(terms))]
    frame = pd.DataFrame({"y": response} | {n: _column(scaled, t) for n, t in zip(names, terms, strict=True)})
    model = ols(f"y ~ {' + '.join(['1', *names])}", frame[train])
    plain = model.fit()
    robust = model.fit(cov_type="cluster", cov_kwds={"groups": regions[train]}, use_t=True)
    bounds, table = robust.conf_int(), anova_lm(plain, typ=2) if terms else pd.DataFrame()
    effects = [
        Effect(
            label(term),
            *map(
                float,
                (
                    robust.params[name],
                    *bounds.loc[name],
                    robust.pvalues[name],
                    *table.loc[name, ["sum_sq", "F", "PR(>F)"]],
                    variance_inflation_factor(model.exog, at),
                ),
            ),
        )
        for at, (name, term) in enumerate(zip(names, terms, strict=True), 1)
    ]
    residuals, follows = np.asarray(plain.resid), np.diff(regions[train]) == 0
    # Durbin and Watson's statistic, over the pairs of windows that are of one region.
    steps_within = np.diff(residuals)[follows]
    diagnostics = {
        "r_squared": plain.rsquared,
        "adjusted_r_squared": plain.rsquared_adj,
        "aic": plain.aic,
        "bic": plain.bic,
        "jarque_bera_p": jarque_bera(residuals)[1],
        "breusch_pagan_p": het_breuschpagan(residuals, model.exog)[1] if terms else np.nan,
        "durbin_watson": np.mean(steps_within**2) / np.mean(residuals**2) if follows.any() else np.nan,
        "largest_cooks_distance": np.nanmax(plain.get_influence().cooks_distance[0]),
    }
    predicted = np.asarray(plain.predict(frame), float)
    misses = (
        (predicted - response)[train],
        (predicted - response)[tested],
        response[tested] - response[train].mean(),
    )
    return Regression(
        float(plain.params["Intercept"]),
        effects,
        collinear,
        steps,
        {name: float(value) if np.isfinite(value) else None for name, value in diagnostics.items()},
        predicted.tolist(),
        *(float(np.sqrt(np.mean(one**2))) for one in misses),
    )


def label(term: Term) -> str:
    return " × ".join(term) if len(set(term)) > 1 else term[0] + {1: "", 2: "²", 3: "³"}[len(term)]


def _column(scaled: Mapping[str, Array], term: Term) -> Array:
    return np.asarray(np.prod([scaled[name] for name in term], axis=0), float)


def _screened(factors: Mapping[str, Array], train: Mask) -> tuple[dict[str, Array], list[Collinear]]:
    """Standardised. A factor goes if those before it give it a variance inflation above ten."""
    kept: dict[str, Array] = {}
    collinear = []
    for name, values in factors.items():
        if np.ptp(values[train]) <= 1e-9 * np.abs(values[train]).max():
            collinear.append(Collinear(name, []))
            continue
        scaled = (values - values[train].mean()) / values[train].std()
        if kept:
            others = np.column_stack(list(kept.values()))[train]
            weights = np.linalg.lstsq(others, scaled[train], rcond=None)[0]
            if np.var(scaled[train] - others @ weights) < 1 / MOST_INFLATION:
                largest = np.argsort(-np.abs(weights))[:3]
                large = [at for at in largest if abs(weights[at]) > 0.3 * abs(weights[largest[0]])]
                collinear.append(Collinear(name, [list(kept)[at] for at in large]))
                continue
        kept[name] = scaled
    return kept, collinear


def _stepwise(
    scaled: Mapping[str, Array], response: Array, choices: Choices
) -> tuple[list[Term], list[Step]]:
    """Both ways, from the intercept alone. A power or a product needs the terms below it."""
    rows = len(response)
    most = min(_MOST_TERMS, rows // 3)
    if choices.criterion == "none":
        return [(name,) for name in list(scaled)[: rows - 3]], []
    price = 2 if choices.criterion == "aic" else np.log(rows)

    def criterion(terms: list[Term]) -> float:
        design = np.column_stack([np.ones(rows), *(_column(scaled, term) for term in terms)])
        weights, _, rank, _ = np.linalg.lstsq(design, response, rcond=1e-7)
        variance = max(np.mean((response - design @ weights) ** 2), 1e-12 * response.var())
        fits = rows * (np.log(2 * np.pi * variance) + 1) + price * design.shape[1]
        return float(fits) if rank == design.shape[1] else np.inf

    terms: list[Term] = []
    steps = [Step("intercept", criterion(terms))]
    while True:
        mains = [name for name in scaled if (name,) in terms]
        offered: list[Term] = [(name,) for name in scaled]
        offered += [(*term, term[0]) for term in terms if len(set(term)) == 1 and len(term) < choices.degree]
        offered += combinations(mains, 2) if choices.interactions else []
        needed = {part for term in terms for part in combinations(term, len(term) - 1)}
        moves = [
            (f"+ {label(one)}", [*terms, one]) for one in offered if one not in terms and len(terms) < most
        ]
        moves += [(f"− {label(one)}", [t for t in terms if t != one]) for one in terms if one not in needed]
        scored = [(criterion(after), change, after) for change, after in moves]
        if not scored or (best := min(scored))[0] >= steps[-1].criterion - 1e-9:
            return terms, steps
        terms = best[2]
        steps.append(Step(best[1], best[0]))
