"""The Forecast page's Regions tab."""

from contextlib import suppress
from datetime import date
from typing import Any
from urllib.parse import urlencode

import numpy as np
import orjson
from flask import Blueprint, Response, render_template, url_for
from pydantic import Field

from epimine.errors import InputError, StorageError
from epimine.forecasting.nipa import boundaries, kept
from epimine.forecasting.nipa.outlook import MOST_CHANGES, MOST_DAYS, Change, Outlook
from epimine.validation import validate
from webui.api.regions import WhatIfQuery
from webui.context import arguments, current_library
from webui.figures import label
from webui.figures.regions import SHADES, class_limits, curve_figure, network_figure
from webui.pages.forecast import chosen_series

blueprint = Blueprint("regions", __name__, url_prefix="/forecast/regions")

_LINKS = 10


class _View(WhatIfQuery):
    """`changes` holds those that were kept. The sliders, with the four fields after them, add to these."""

    infection: int = Field(0, ge=-100, le=100)
    curing: int = Field(0, ge=-100, le=100)
    target: str | None = None
    source: str | None = None
    start: date | None = None
    end: date | None = None
    region: str | None = None
    cumulative: bool = False
    past: int = Field(MOST_DAYS, ge=1, le=MOST_DAYS)

    @property
    def every_change(self) -> list[Change]:
        shared = {"region": self.target, "start": self.start, "end": self.end}
        drafts: list[dict[str, Any]] = [
            {"probability": "infection", "percent": self.infection, "source": self.source},
            {"probability": "curing", "percent": self.curing},
        ]
        changes = [*self.changes, *(validate(Change, one | shared) for one in drafts if one["percent"])]
        if len(changes) > MOST_CHANGES:
            raise InputError(f"At most {MOST_CHANGES} changes can be combined. Remove one first.")
        return changes


@blueprint.get("")
def page() -> str:
    library, chosen, view = current_library(), chosen_series(), arguments(_View)
    shown: dict[str, Any] = {"chosen": chosen, "view": view}
    try:
        subject = kept.subject_of(chosen, view) if chosen else None
    except InputError as error:
        subject, shown["problem"] = None, str(error)
    if subject is None:
        return render_template("regions/page.html", **shown)
    choice = subject.choice.model_dump(mode="json", exclude_defaults=True)
    about: dict[str, Any] = {"series": subject.name, "choice": choice}
    if fit := kept.find_fit(library, subject):
        outlook = Outlook(subject, fit, view.days, view.every_change)
        about |= {
            "address": url_for("regions.state"),
            "names": outlook.names,
            "labels": [label(name, 200) for name in outlook.names],
            "limits": class_limits(outlook),
            "shades": SHADES,
        }
        shown |= {
            "outlook": outlook,
            "state": _state(outlook, view),
            "map": boundaries.find_map(library, subject),
            "links": outlook.links(_LINKS),
            "network": network_figure(outlook),
            "target": view.target and outlook.names[outlook.index(view.target)],
            "source": view.source and outlook.names[outlook.index(view.source)],
        }
    else:
        shown["jobs"] = [job for job in kept.fit_jobs(library, subject)[:1] if job.state != "done"]
    return render_template("regions/page.html", subject=subject, about=about, **shown)


@blueprint.get("/state")
def state() -> tuple[Response, int]:
    """What the page redraws when a control moves."""
    try:
        chosen, view = chosen_series(), arguments(_View)
        subject = kept.subject_of(chosen, view) if chosen else None
        if not subject or not (fit := kept.find_fit(current_library(), subject)):
            raise InputError("The series has changed. Reload the page.")
        answer, status = _state(Outlook(subject, fit, view.days, view.every_change), view), 200
    except StorageError:
        raise
    except InputError as error:
        answer, status = {"problem": f"{str(error)[0].upper()}{str(error)[1:].rstrip('.')}."}, 400
    return Response(orjson.dumps(answer), mimetype="application/json"), status


@blueprint.get("/method")
def method() -> str:
    chosen, choice, fit = chosen_series(), arguments(kept.Choice), None
    with suppress(InputError):  # The method is worth reading even if this series cannot be fitted.
        fit = kept.find_fit(current_library(), kept.subject_of(chosen, choice)) if chosen else None
    return render_template("regions/method.html", chosen=chosen, fit=fit)


def _state(outlook: Outlook, view: _View) -> dict[str, Any]:
    cases = outlook.subject.cases
    busiest = int(cases.daily[:, -7:].sum(axis=1).argmax())
    region = outlook.names[outlook.index(view.region) if view.region else busiest]
    curves = [outlook.curve(name, cumulative=view.cumulative) for name in (None, region)]
    changes = [change.model_dump(mode="json", exclude_none=True) for change in outlook.changes]
    query = outlook.subject.choice.model_dump(mode="json", exclude_defaults=True) | {"days": view.days}
    return {
        "dates": [day.isoformat() for day in (*outlook.observed_dates, *outlook.forecast_dates)],
        "observed": len(outlook.observed_dates),
        "interpolated": np.flatnonzero(cases.guessed.any(axis=0)).tolist(),
        "rates": outlook.rates.round(3).tolist(),
        "region": region,
        "charts": {
            place: {
                "name": one.name,
                "figure": curve_figure(outlook, one, view.past, cumulative=view.cumulative),
            }
            for place, one in zip(("whole", "selected"), curves, strict=True)
        },
        "table": render_template("regions/by_day.html", outlook=outlook, curves=curves, past=view.past),
        "changes": [
            {"change": raw, "text": one.text} for raw, one in zip(changes, outlook.changes, strict=True)
        ],
        "kept": len(view.changes),
        "effect": _effect(outlook),
        "idle": outlook.idle,
        "query": urlencode(query | ({"changes": orjson.dumps(changes).decode()} if changes else {})),
    }


def _effect(outlook: Outlook) -> str:
    whole = outlook.curve(cumulative=True)
    value, lower, upper = (
        _rounded(one[-1] - whole.observed[-1]) for one in (whole.value, whole.lower, whole.upper)
    )
    text = f"New cases up to {outlook.forecast_dates[-1]}: about {value} (95% interval {lower} to {upper})"
    if outlook.changes:
        return f"{text}, against {_rounded(outlook.unchanged.sum())} without the changes."
    return f"{text}."


def _rounded(cases: float) -> str:
    return f"{float(f'{cases:.3g}'):,.0f}"
