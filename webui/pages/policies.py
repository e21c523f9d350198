"""The Forecast page's Policies tab, and its downloads."""

from contextlib import suppress
from dataclasses import astuple
from itertools import groupby
from typing import Any

from flask import Blueprint, Response, render_template, request
from pydantic import BaseModel, Field

from epimine import jobs
from epimine.errors import InputError, NotFoundError
from epimine.forecasting.policy import trained, xprize
from epimine.forecasting.policy.learning import PREDICTORS, available
from epimine.forecasting.policy.prescribing import Brief, Plan, Prescribed, prescribe
from epimine.forecasting.policy.simulating import scenario_of
from epimine.series import MEASURES, stored
from epimine.simulation.scenario import page_url
from epimine.validation import validate
from webui.context import arguments, csv_download, current_library, download
from webui.figures import BLUE, ORANGE
from webui.figures import policies as figures
from webui.formatting import url_with
from webui.pages.forecast import chosen_series

blueprint = Blueprint("policies", __name__, url_prefix="/forecast/policies")


class _Compared(BaseModel):
    """Plans by their number. 0 is the reference."""

    a: int | None = Field(None, ge=0)
    b: int = Field(0, ge=0)


def _brief() -> Brief:
    given = {name: value for name, value in request.args.items() if value}
    brief: dict[str, Any] = {name: given[name] for name in ("region", "days", "block") if name in given}
    brief["costs"] = {code: given[f"cost_{code}"] for code in MEASURES if f"cost_{code}" in given}
    brief["levels"] = {code: list(given[code]) for code in MEASURES if code in given}
    return validate(Brief, {"region": ""} | brief)


def _level_choices(top: int, now: str) -> dict[str, str]:
    """The allowed levels as digits, with their wording."""
    every = "".join(map(str, range(top + 1)))
    choices = {"": "Any"} | {level: f"Always {level}" for level in every}
    choices |= {every[: level + 1]: f"At most {level}" for level in range(1, top)}
    choices |= {every[level:]: f"At least {level}" for level in range(1, top)}
    choices |= {every.replace(level, ""): f"Never {level}" for level in every[1:-1]}
    return choices | {now: choices.get(now, " or ".join(now))}


def _runs(plan: Plan, code: str) -> list[tuple[int, int]]:
    """A measure's levels in turn, each with its days."""
    runs = groupby(plan.blocks, lambda block: block.levels[code])
    return [(level, sum(block.days for block in blocks)) for level, blocks in runs]


def _reports(name: str, model: trained.Trained) -> dict[str, trained.Report]:
    reports: dict[str, trained.Report] = {}
    for kind in PREDICTORS:
        with suppress(NotFoundError):
            asked = trained.Training(cutoff=model.cutoff, predictor=kind)
            reports[kind] = trained.load(current_library(), name, asked).report()
    return reports


@blueprint.get("")
def page() -> str:
    library, chosen, brief = current_library(), chosen_series(), _brief()
    shown: dict[str, Any] = {"chosen": chosen, "measures": MEASURES, "predictors": PREDICTORS, "brief": brief}
    if chosen and chosen.series.has_measures:
        name, asked = chosen.entry.name, arguments(trained.Training)
        kept = trained.kept(library, name)
        if kept and not {"cutoff", "predictor"} & request.args.keys():
            asked = kept[0]
        latest = [job for job in jobs.latest(library, ["train_policy"]) if job.arguments["series"] == name]
        shown |= {"asked": asked, "kept": kept, "available": available, "last": chosen.series.default_cutoff}
        shown["jobs"] = [job for job in latest[:1] if job.state != "done"]
        try:
            model = trained.load(library, name, asked)
            reports = _reports(name, model)
            shown |= {"model": model, "reports": reports, "level_choices": _level_choices}
            shown |= {
                "elbow": figures.elbow(reports[model.kind]),
                "view": figures.clusters(reports[model.kind]),
            }
            if brief.region:
                shown |= _plans(model, prescribe(model, chosen.series, brief))
        except InputError as error:
            shown["problem"] = str(error) if kept and not shown["jobs"] else None
    return render_template("policies/page.html", **shown)


def _plans(model: trained.Trained, made: Prescribed) -> dict[str, Any]:
    plans, compared = [made.reference, *made.plans], arguments(_Compared)
    first = len(plans) // 2 if compared.a is None else compared.a
    numbers = [min(number, len(made.plans)) for number in (first, compared.b)]
    top = max(1, *(mean for _, mean in made.observed), *(max(plans[at].daily) for at in numbers))
    sides = [
        {
            "number": at,
            "plan": plans[at],
            "figure": figures.course(made, plans[at], colour, 1.5 * top),
            "simulator": page_url(scenario_of(model, made.region, plans[at]), request.script_root),
        }
        for at, colour in zip(numbers, (BLUE, ORANGE), strict=True)
    ]
    links = [f"{url_with(a=number)}#compare" for number in range(1, len(plans))]
    return {
        "made": made,
        "plans": plans,
        "sides": sides,
        "runs": _runs,
        "peak": max(1, *(max(plan.daily) for plan in plans)),
        "front": figures.front(made, links),
        "knees": figures.combinations(made),
    }


def _model() -> tuple[stored.Stored, trained.Trained]:
    if (chosen := chosen_series()) is None:
        raise NotFoundError("The library has no case series.")
    return chosen, trained.load(current_library(), chosen.entry.name, arguments(trained.Training))


@blueprint.get("/<any(prescriptions, predictions, costs, plan):kind>.csv")
def xprize_file(kind: str) -> Response:
    """Exactly as the challenge's own scripts read them, so with no byte-order mark and no other column."""
    chosen, model = _model()
    made = prescribe(model, chosen.series, _brief())
    region = model.regions[model.row_of(made.region)]
    if kind == "prescriptions":
        text = xprize.prescriptions_csv([(region, made.plans)])
    elif kind == "predictions":
        text = xprize.predictions_csv(made.cutoff, [(region, at, p.daily) for at, p in enumerate(made.plans)])
    elif kind == "costs":
        text = xprize.costs_csv([(region, made.costs)])
    elif (number := arguments(_Compared).a or 0) <= len(made.plans):
        text = xprize.plan_csv(region, [made.reference, *made.plans][number])
    else:
        raise NotFoundError(f"There is no plan {number}.")
    return download(text, f"{kind}.csv", "text/csv")


@blueprint.get("/<any(front, combinations, courses):kind>.csv")
def table(kind: str) -> Response:
    chosen, model = _model()
    made = prescribe(model, chosen.series, _brief())
    if kind == "front":
        return csv_download("front.csv", ["stringency", "cases"], made.front)
    if kind == "courses":
        rows = (
            [plan.name, ahead, *numbers]
            for plan in (made.reference, *made.plans)
            for ahead, numbers in enumerate(zip(plan.daily, plan.lower, plan.upper, strict=True), 1)
        )
        return csv_download(
            "courses.csv", ["plan", f"days after {made.cutoff}", "cases", "lower", "upper"], rows
        )
    header = [*MEASURES, *list(made.combinations[0].__dataclass_fields__)[1:]]
    held = ([*one.levels.values(), *astuple(one)[1:]] for one in made.combinations)
    return csv_download("combinations.csv", header, held)


@blueprint.get("/regions.csv")
def regions() -> Response:
    header = ["region", "cluster", "model", "error", "persistence_error", "component_1", "component_2"]
    rows = ([*astuple(one)[:-1], *one.view] for one in _model()[1].report().regions)
    return csv_download("regions.csv", header, rows)
