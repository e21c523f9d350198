"""The Forecast page's Fit tab: a fit, the measures that would contain it, and SEIQR's three steps."""

import math
from contextlib import suppress
from dataclasses import asdict
from itertools import zip_longest
from typing import Any

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from epimine import jobs, pooling
from epimine.errors import InputError, NotFoundError
from epimine.export.frozen import list_sets
from epimine.forecasting.compartments import kept
from epimine.forecasting.compartments.settings import TITLES, FitQuestion
from epimine.forecasting.contacts.ranking import rank_measures, ranking_table
from epimine.forecasting.contacts.table import MEASURES, SETTINGS, Group, Plan
from epimine.forecasting.regression.associations import Design, associate
from epimine.forecasting.regression.factors import read_factors
from epimine.forecasting.regression.rates import Limit, fit_windows, relax, windows_table
from epimine.series import populate
from epimine.series.stored import Stored
from epimine.simulation.scenario import Scenario, page_url
from epimine.validation import validate
from webui.context import arguments, csv_download, current_library
from webui.figures import fit as figures
from webui.pages.forecast import chosen_series

blueprint = Blueprint("fit", __name__, url_prefix="/forecast/fit")


def _regions(chosen: Stored) -> list[str]:
    """Those that can be fitted, the whole first. One number is the population of the whole alone."""
    names = populate(chosen.series, chosen.populations).series.names or chosen.series.names
    if len(names) > 1:
        with suppress(InputError):
            return list(
                dict.fromkeys(
                    [*populate(chosen.series, chosen.populations, level="total").series.names, *names]
                )
            )
    return list(names)


def _later(chosen: Stored, asked: FitQuestion, quantity: str) -> dict[str, float]:
    """What the series holds today, to draw beside a forecast that never saw it."""
    regions = asked.question.regions
    series = populate(chosen.series, asked.population or chosen.populations, regions).series
    days = zip(series.dates, series[quantity][0].tolist(), strict=True) if series.regions else ()
    return {day.isoformat(): value for day, value in days if not math.isnan(value)}


def _shared(chosen: Stored, asked: FitQuestion) -> dict[str, Any]:
    return {"chosen": chosen, "asked": asked, "regions": _regions(chosen), "models": TITLES}


@blueprint.get("")
def page() -> ResponseReturnValue:
    if not (chosen := chosen_series()):
        return render_template("fit/layout.html", chosen=None)
    library, asked = current_library(), arguments(FitQuestion, series=chosen.entry.name)
    found = kept.kept_fit(library, asked)
    shown: dict[str, Any] = {}
    if found and (fit := next(iter(found.result["details"]["fits"]), None)):
        ahead = {
            curve["quantity"]: [
                row for row in found.result["forecast"] if row["quantity"] == curve["quantity"]
            ]
            for curve in fit["curves"]
        }
        later = {} if found.stale else {one: _later(chosen, asked, one) for one in ahead}
        shown = {
            "fit": fit,
            "plots": [
                (one, figures.fitted(fit["dates"], curve, ahead[one], later.get(one, {})))
                for one, curve in zip(ahead, fit["curves"], strict=True)
            ],
            "rt_plot": figures.transmission(fit["dates"], fit["rt"]),
            "prior_plot": figures.against_priors(fit["parameters"]),
            "simulator": page_url(validate(Scenario, fit["scenario"]), request.script_root),
        }
    own_jobs = [job for job in jobs.latest(library, [kept.KIND]) if job.arguments["asked"] == asked.written()]
    return render_template(
        "fit/fit.html",
        found=found,
        jobs=[job for job in own_jobs[:1] if job.state != "done"],
        earlier=kept.kept_questions(library, asked.series),
        sets=list_sets(library),
        diseases=pooling.diseases(library),
        **_shared(chosen, asked),
        **shown,
    )


@blueprint.get("/<any(forecast, fitted, parameters, starts):table>.csv")
def table(table: str) -> ResponseReturnValue:
    found = kept.kept_fit(current_library(), arguments(FitQuestion))
    if found is None:
        raise NotFoundError("No fit with those settings is kept.")
    rows = found.result["forecast"] if table == "forecast" else []
    for fit in found.result["details"]["fits"]:
        if table == "parameters":
            rows += [{name: one[name] for name in one if name != "citations"} for one in fit["parameters"]]
        elif table == "starts":
            rows += [
                {"score": one["score"]}
                | {f"{at}_{name}": x for at in ("start", "end") for name, x in one[at].items()}
                for one in fit["starts"]
            ]
        elif table == "fitted":
            columns = {"date": fit["dates"]} | {f"rt_{name}": values for name, values in fit["rt"].items()}
            parts = ("observed", "used", "silent", "fitted", "drift")
            columns |= {
                f"{curve['quantity']}_{part}": curve[part] for curve in fit["curves"] for part in parts
            }
            rows += [dict(zip(columns, day, strict=True)) for day in zip(*columns.values(), strict=True)]
    return csv_download(f"{table}.csv", list(rows[0]) if rows else [], [list(row.values()) for row in rows])


def _plan() -> Plan:
    """Each column of the table is one field, its cells parted by `~`. A blank row is passed over."""
    columns = ["~".join(request.args.getlist(name)).split("~") for name in Group.model_fields]
    rows = [dict(zip(Group.model_fields, row, strict=True)) for row in zip_longest(*columns) if any(row)]
    weights = {name: request.args.get(f"burden_{name}") for name in MEASURES}
    return arguments(
        Plan,
        contacts=rows or Plan().contacts,
        burdens={name: weight for name, weight in weights.items() if weight},
        measures=[name for name in MEASURES if request.args.get(f"without_{name}") != "true"],
    )


@blueprint.get("/measures")
def measures() -> ResponseReturnValue:
    if not (chosen := chosen_series()):
        return render_template("fit/layout.html", chosen=None)
    asked, plan = arguments(FitQuestion, series=chosen.entry.name), Plan()
    shown: dict[str, Any] = {}
    try:
        plan = _plan()
        limits = {"hospital": plan.hospital_beds, "icu": plan.icu_beds, "cases": None, "deaths": None}
        if any(limit is not None for limit in limits.values()):
            ranking = rank_measures(kept.request_of(current_library(), asked), plan)
            if request.args.get("download"):
                return csv_download("measures.csv", *ranking_table(ranking))
            named = {"-".join(one.measures) or "none": one for one in ranking.outcomes}
            outcome = named.get(request.args.get("show", ""), ranking.outcomes[0])
            if request.args.get("courses"):
                header = [one + part for one in limits for part in ("", "_lower", "_upper")]
                curves = [curve for one in limits for curve in ranking.courses[outcome.course][one]]
                return csv_download("course.csv", ["date", *header], zip(ranking.dates, *curves, strict=True))
            plots = [
                (one, figures.under_measures(ranking, outcome, one, limit, _later(chosen, asked, one)))
                for one, limit in limits.items()
            ]
            shown = {"ranking": ranking, "outcome": outcome, "plots": plots}
    except InputError as error:
        shown = {"error": str(error)}
    context = {"plan": plan, "measures": MEASURES, "settings": SETTINGS, **_shared(chosen, asked), **shown}
    return render_template("fit/measures.html", **context), 400 if "error" in shown else 200


@blueprint.get("/seiqr")
def steps() -> ResponseReturnValue:
    if not (chosen := chosen_series()):
        return render_template("fit/layout.html", chosen=None)
    library, limit, design = current_library(), arguments(Limit), arguments(Design)
    asked = arguments(FitQuestion, series=chosen.entry.name, region=None)
    file = kept.kept_factors(library, asked.series)
    shown: dict[str, Any] = {}
    try:
        rates = fit_windows(kept.request_of(library, asked))
        if request.args.get("download") == "windows":
            return csv_download("windows.csv", *windows_table(rates))
        latest = {one.region: one for one in rates.windows}
        last = latest.get(request.args.get("region", ""), next(iter(latest.values())))
        relaxed = relax(last, limit)
        shown = {"rates": rates, "names": list(latest), "relaxed": relaxed, "edge": figures.frontier(relaxed)}
        shown["rate_plot"] = figures.window_rates(rates.windows, last.region)
        if file:
            found = associate(rates, read_factors(file, rates.regions), design, asked.seed)
            if request.args.get("download") == "predictions":
                points = [asdict(one) for one in found.points]
                return csv_download(
                    "predictions.csv", list(points[0]), [list(one.values()) for one in points]
                )
            shown |= {"found": found, "plots": (figures.residuals(found), figures.normal_plot(found))}
    except InputError as error:
        shown["error"] = str(error)
    return render_template(
        "fit/steps.html", chosen=chosen, asked=asked, limit=limit, design=design, file=file, **shown
    )
