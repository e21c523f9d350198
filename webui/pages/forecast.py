"""The Forecast page: what its tabs share, and the Data tab."""

from importlib.util import find_spec
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from epimine.series import COUNTS, LABELS, OCCUPANCY, Series, listing, stored
from epimine.series.options import DAY_ONE
from webui.context import Paged, arguments, current_library
from webui.figures.series import observed

blueprint = Blueprint("forecast", __name__, url_prefix="/forecast")

TABS = (
    *(
        (name.capitalize(), f"{name}.page")
        for name in ("fit", "regions", "policies")
        if find_spec(f"{__package__}.{name}")
    ),
    ("Data", "forecast.data"),
)
_PER_PAGE = 30


class _View(Paged):
    region: str | None = None
    quantity: str | None = None
    cumulative: bool = False


@blueprint.app_template_global()
def forecast_shell() -> dict[str, Any]:
    """For the layout and its partials, on whichever tab."""
    return {
        "tabs": TABS,
        "series": lambda: stored.list_series(current_library()),
        "labels": LABELS,
        "counts": COUNTS,
        "occupancy": OCCUPANCY,
        "day_one": DAY_ONE,
    }


def chosen_series() -> stored.Stored | None:
    """The one that the address names in `series`, or else the latest. None if the library has none."""
    library = current_library()
    latest = max(stored.list_series(library), key=lambda entry: entry.at, default=None)
    name = request.args.get("series") or (latest and latest.name)
    return stored.load_series(library, name) if name else None


@blueprint.get("")
def page() -> ResponseReturnValue:
    if len(TABS) == 1:
        return data()
    return redirect(url_for(TABS[0][1], series=request.args.get("series")))


@blueprint.get("/data")
def data() -> str:
    chosen, view = chosen_series(), arguments(_View)
    shown = _shown(chosen.series, view) if chosen else {}
    return render_template("forecast/data.html", chosen=chosen, view=view, per_page=_PER_PAGE, **shown)


def _shown(series: Series, view: _View) -> dict[str, Any]:
    parents = series.to_parents().names if any(region.parent for region in series.regions) else ()
    places = {
        "All": {series.whole: series.whole} if len(series.regions) > 1 else {},
        "Larger regions": {name: name for name in parents},
        # A parent goes before its namesake, which is therefore asked for by its code.
        "Regions": {
            r.code if r.name in parents else r.name: r.name
            for r in series.regions
            if r.name != series.whole or len(series.regions) == 1
            if r.name not in parents or (r.parent and r.code)
        },
    }
    region = view.region or next(name for group in places.values() for name in group)
    one = series.places([region])
    if not view.region and not one.quantities:
        one = series.places([region := series.names[0]])
    quantity = view.quantity if view.quantity in one.quantities else next(iter(one.quantities), None)
    header, newest_first = listing.header(one), list(listing.rows(one))[::-1]
    rows = newest_first[(view.page - 1) * _PER_PAGE : view.page * _PER_PAGE]
    return {
        "places": places,
        "region": region if any(region in group for group in places.values()) else one.names[0],
        "one": one,
        "quantity": quantity,
        "figure": quantity and observed(one, quantity, cumulative=view.cumulative),
        "rows": [dict(zip(header, row, strict=True)) for row in rows],
    }
