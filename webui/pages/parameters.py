"""The Parameters page: all pools, one pool, and frozen sets."""

from typing import Any, Literal

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from pydantic import Field

from epimine import browsing, pooling
from epimine.export import FORMATS, Sampling, frozen, labelled_pool
from epimine.pooling import Options, Pool, diagnostics, wording
from epimine.pooling.records import DENOMINATORS, KINDS, UNREVIEWED_LABEL
from epimine.validation import validate
from webui.access import acting_name, may, needs
from webui.context import Paged, arguments, current_library
from webui.figures import pools as figures

blueprint = Blueprint("parameters", __name__)

_PER_PAGE = 50
_VIEWS = {
    "forest": "Forest",
    "distributions": "Distributions",
    "funnel": "Funnel",
    "time": "Over time",
    "influence": "Leave one out",
    "place": "By place",
    "period": "By period",
    "variant": "By variant",
}


class Shown(Paged):
    view: Literal["forest", "distributions", "funnel", "time", "influence", "place", "period", "variant"] = (
        "forest"
    )
    left_out: str | None = Field(None, max_length=40)
    frozen: str | None = None


def _options(frozen_name: str | None) -> tuple[Options, bool]:
    """And whether unreviewed estimates are shown only because nothing has been decided yet."""
    unasked = not (frozen_name or request.args.get("include_unreviewed"))
    if unasked and not pooling.has_decisions(current_library()):
        return arguments(Options, include_unreviewed=True), True
    return arguments(Options), False


def _render(template: str, options: Options, frozen_name: str | None, **more: Any) -> str:
    library = current_library()
    frozen_as = frozen.find_set(library, frozen_name) if frozen_name else None
    kept = {"frozen": frozen_name} if frozen_name else options.model_dump(exclude_defaults=True)
    if not frozen_name:
        kept["include_unreviewed"] = str(options.include_unreviewed).lower()
    return render_template(
        template,
        options=Options(**frozen_as.options) if frozen_as else options,
        frozen_as=frozen_as,
        kept=kept,
        diseases=pooling.diseases(library),
        formats=FORMATS,
        wording=wording,
        evidence_url=figures.evidence_url,
        unreviewed_label=UNREVIEWED_LABEL,
        **more,
    )


@blueprint.get("/parameters")
def page() -> str:
    library, name = current_library(), arguments(Shown).frozen
    options, fallback = _options(name)
    options = options.model_copy(update={"denominator": None})
    pools = frozen.frozen_set(library, name).pools if name else pooling.pools(library, options)
    filled = {pool.parameter for pool in pools if pool.studies}
    return _render(
        "parameters/all.html",
        options,
        name,
        fallback=fallback,
        papers=browsing.count_papers(library),
        pools=[pool for pool in pools if pool.studies],
        empty={pool.parameter: pool.label for pool in pools if pool.parameter not in filled},
        sets=frozen.list_sets(library),
        changes=frozen.changes_since(library, name) if name else None,
        may_freeze=may("curator"),
    )


@blueprint.post("/parameters/frozen")
@needs("curator")
def freeze() -> ResponseReturnValue:
    sampling = validate(Sampling, {k: v for k, v in request.form.items() if v and k in Sampling.model_fields})
    made = frozen.freeze(current_library(), request.form.get("name", "").strip(), sampling, acting_name())
    return redirect(url_for(".page", frozen=made.name), 303)


@blueprint.get("/parameters/<parameter>")
def one(parameter: str) -> str:
    library, shown = current_library(), arguments(Shown)
    options, fallback = _options(shown.frozen)
    pool = labelled_pool(library, parameter, options, shown.frozen)[0]
    if shown.frozen:
        siblings = list(frozen.frozen_set(library, shown.frozen, parameter).pools)
    else:
        siblings = pooling.pools(library, options.model_copy(update={"denominator": None}), [parameter])
    reasons = wording.left_out_counts(pool)
    left_out = [one for one in pool.left_out if one.reason == shown.left_out]
    start = (shown.page - 1) * _PER_PAGE
    return _render(
        "parameters/one.html",
        options,
        shown.frozen,
        fallback=fallback,
        pool=pool,
        siblings={DENOMINATORS[other.denominator]: other for other in siblings if other.denominator},
        shown=shown,
        views=_VIEWS,
        kinds=KINDS,
        reasons=reasons,
        left_out=left_out[start : start + _PER_PAGE],
        left_out_total=len(left_out),
        per_page=_PER_PAGE,
        **(_view(pool, shown) if pool.studies else {}),
    )


def _view(pool: Pool, shown: Shown) -> dict[str, Any]:
    """The figure, and the partial pools behind it."""
    match shown.view:
        case "forest":
            return {"figure": figures.forest_figure(pool)}
        case "distributions":
            return {"figure": figures.densities_figure(pool)}
        case "funnel":
            return {"figure": figures.funnel_figure(pool)}
        case "time":
            parts = diagnostics.over_time(pool)
            return {"figure": figures.time_figure(pool, parts), "parts": parts}
        case "influence":
            parts = diagnostics.leave_one_out(pool)
            return {"figure": figures.parts_figure(pool, parts, grouped=False), "parts": parts}
        case by:
            parts = diagnostics.subgroups(pool, by)
            return {"figure": figures.parts_figure(pool, parts, grouped=True), "parts": parts}
