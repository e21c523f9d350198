"""The Simulate page, its downloads and its briefing. The page's script asks the API for each run."""

from dataclasses import asdict
from datetime import UTC, datetime

import orjson
from flask import Blueprint, Response, render_template, request

from epimine import pooling
from epimine.errors import InputError
from epimine.export.frozen import list_sets
from epimine.simulation import reporting
from epimine.simulation.countries import countries
from epimine.simulation.inputs import INPUTS
from epimine.simulation.running import simulate
from epimine.simulation.saved import list_scenarios, load_scenario
from epimine.simulation.scenario import PRESETS, Intervention, Scenario, page_url, parse_scenario
from webui.context import current_library, download

blueprint = Blueprint("simulate", __name__)


def _scenario() -> Scenario:
    if text := request.args.get("scenario"):
        try:
            return parse_scenario(text)
        except InputError as error:
            raise InputError(f"The scenario in this address: {error}") from error
    if name := request.args.get("saved"):
        return load_scenario(current_library(), name)
    return Scenario(country="Italy")


@blueprint.get("/simulate")
def page() -> str:
    library = current_library()
    figures = ("population", "hospital_beds", "icu_beds")
    start = {
        "scenario": _scenario().written(),
        "inputs": {name: asdict(one) for name, one in INPUTS.items()},
        "presets": {
            key: asdict(preset) | {"reduction": Intervention(start=0, preset=key).measure().reduction}
            for key, preset in PRESETS.items()
        },
        "countries": {
            one.name: {key: [(f := getattr(one, key)).value, f.credit, f.guessed] for key in figures}
            for one in countries()
        },
        "saved": [asdict(one) for one in list_scenarios(library)],
    }
    return render_template(
        "simulate.html", start=start, sets=list_sets(library), diseases=pooling.diseases(library)
    )


@blueprint.get("/simulate/<any(results, inputs):table>.csv")
def table(table: str) -> Response:
    scenario = _scenario()
    text = reporting.table_csv(table, simulate(scenario, current_library()), scenario)
    return download(text.encode("utf-8-sig"), f"simulation-{table}.csv", "text/csv")


@blueprint.get("/simulate/simulation.json")
def everything() -> Response:
    return download(
        orjson.dumps(simulate(_scenario(), current_library())), "simulation.json", "application/json"
    )


@blueprint.get("/simulate/briefing")
def briefing() -> str:
    scenario = _scenario()
    result = simulate(scenario, current_library())
    return render_template(
        "simulate_briefing.html",
        result=result,
        curves={key: getattr(result, key) for key in ("median", "rt", "bands", "beds", "scenario")},
        setting=reporting.setting(scenario),
        lines=reporting.input_lines(result),
        inputs=INPUTS,
        address=page_url(scenario, request.script_root),
        today=datetime.now(UTC).date(),
    )
