"""Endpoints that train the predictor of the measures' effects, and predict and prescribe with it."""

from flask import Response, request, url_for
from pydantic import Field

from epimine import jobs
from epimine.errors import InputError
from epimine.forecasting.policy import evaluating, prescribing, trained, xprize
from epimine.forecasting.policy.learning import PREDICTORS, require
from epimine.series import File, stored
from webui.access import acting_name
from webui.api.endpoints import endpoint
from webui.context import current_library, download

_LARGEST_FILE = 50_000_000


class PolicyModel(trained.Training):
    series: str = Field(description="The name of a stored series.")


class PolicyBrief(PolicyModel, prescribing.Brief):
    pass


class PolicyRegion(PolicyModel):
    region: str


def _loaded(asked: PolicyModel) -> trained.Trained:
    return trained.load(current_library(), asked.series, asked)


def _uploaded() -> File:
    request.max_content_length = _LARGEST_FILE
    if not (file := request.files.get("file")):
        raise InputError("Send the file as a form's field named file.")
    return File(file.filename or "file", file.read())


@endpoint("POST", "/policies/train", jobs.Job, body=PolicyModel)
def train_policy(body: PolicyModel) -> jobs.Job:
    """Train a predictor on a stored series, in a background job."""
    library = current_library()
    require(body.predictor)
    found = stored.load_series(library, body.series)
    cutoff = trained.cut_for(found.series, found.populations, body.cutoff).end
    training = trained.Training(cutoff=cutoff, predictor=body.predictor).model_dump(mode="json")
    link = url_for("policies.page", series=body.series, **training)
    arguments = {"series": body.series, "training": training, "link": link}
    title = f"{PREDICTORS[body.predictor]} on {body.series}"
    return jobs.submit(library, "train_policy", title, arguments, acting_name())


@endpoint("GET", "/policies/predictor", trained.Report, query=PolicyModel)
def policy_predictor(query: PolicyModel) -> trained.Report:
    """Get a trained predictor's clusters and held-out errors."""
    return _loaded(query).report()


@endpoint("POST", "/policies/prescribe", prescribing.Prescribed, body=PolicyBrief, role="reader")
def prescribe_policies(body: PolicyBrief) -> prescribing.Prescribed:
    """Find the plans of measures that best trade cases against cost."""
    series = stored.load_series(current_library(), body.series).series
    return prescribing.prescribe(_loaded(body), series, body)


@endpoint("POST", "/policies/predict", bytes, query=PolicyModel, role="reader")
def predict_policies(query: PolicyModel) -> Response:
    """Turn an XPRIZE file of plans or prescriptions, sent as the form's `file`, into one of predictions."""
    model = _loaded(query)
    curves, _ = evaluating.predict_plans(model, xprize.read_plans(_uploaded()))
    return download(xprize.predictions_csv(model.cutoff, curves), "predictions.csv", "text/csv")


@endpoint("POST", "/policies/costs", dict[str, float], query=PolicyRegion, role="reader")
def read_policy_costs(query: PolicyRegion) -> dict[str, float]:
    """Read one region's costs from an XPRIZE file, sent as the form's `file`."""
    model, file = _loaded(query), _uploaded()
    row = model.row_of(query.region)
    for place, costs in xprize.read_costs(file).items():
        if trained.row_named(model.regions, place) == row:
            return costs
    raise InputError(f"{file.name} has no costs for {model.regions[row].name}.")
