"""A pool in words, the same on pages, in the terminal and in exports."""

from collections import Counter

from epimine.output import number_text, quantity_text
from epimine.pooling.records import KINDS, REASONS, Pool
from extractor.estimate import Distribution
from store.records import PaperInfo


def interval_text(interval: tuple[float, float] | None, unit: str) -> str:
    return quantity_text(*interval, unit) if interval else "unknown"


def distribution_text(distribution: Distribution) -> str:
    numbers = ", ".join(f"{name} {value:.4g}" for name, value in distribution.parameters.items())
    return f"{distribution.family} ({numbers})"


def studies_text(pool: Pool) -> str:
    count = f"{pool.studies:,} {'study' if pool.studies == 1 else 'studies'}"
    if not pool.studies:
        return count
    if pool.unreviewed:
        return f"{count}, {pool.unreviewed:,} unreviewed"
    return f"{count}, confirmed" + (f"; {pool.waiting:,} more to review" if pool.waiting else "")


def short_citation(paper: PaperInfo) -> str:
    """The first author and the year, or failing that the start of the title."""
    name = "".join(paper.authors[:1]).strip(" ,").split(",")[0] or paper.name
    return f"{name if len(name) <= 20 else name[:19] + '…'} {paper.date[:4]}".strip()


def kinds_text(pool: Pool) -> list[tuple[str, str]]:
    """The three kinds of spread, each under its own name."""
    rows = [
        (f"(a) {KINDS['mean'].capitalize()}", f"95% CI {interval_text(pool.ci, pool.unit)}"),
        (
            f"(b) {KINDS['settings'].capitalize()}",
            f"95% prediction interval {interval_text(pool.prediction_interval, pool.unit)}",
        ),
    ]
    if pool.patients:
        fitted = distribution_text(pool.distributions["patients"])
        sd = quantity_text(pool.patients.sd, None, pool.unit)
        rows.append((f"(c) {KINDS['patients'].capitalize()}", f"SD {sd}, {fitted}"))
    return rows


def heterogeneity_text(pool: Pool) -> str:
    tau2 = "unknown" if pool.tau2 is None else f"{number_text(pool.tau2)} on the {pool.scale} scale"
    return f"τ² {tau2}, I² {'unknown' if pool.i2 is None else format(pool.i2, '.0%')}"


def left_out_counts(pool: Pool) -> list[tuple[str, str, int]]:
    """Each reason's code, words and count, those nearest to being pooled first."""
    return [
        (code, REASONS[code], count) for code, count in Counter(one.reason for one in pool.left_out).items()
    ]


def empty_hint(pool: Pool) -> str:
    waiting = sum(one.reason == "unconfirmed" for one in pool.left_out)
    if waiting:
        return (
            f"No confirmed estimate to pool. {waiting:,} await review: confirm them on the Review page, "
            "or use --include-unreviewed."
        )
    if pool.left_out:
        return f"All {len(pool.left_out):,} estimates are left out of the pool for {pool.disease}."
    return "The library has no estimate of this parameter. Add papers with `epimine add PATH`."
