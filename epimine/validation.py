"""Check data against a pydantic model, with an error that names the field and what it must be."""

from typing import TypeVar

from pydantic import BaseModel, ValidationError

from epimine.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], data: object) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = []
        for fault in error.errors()[:5]:
            place = ".".join(str(step) for step in fault["loc"])
            cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
            if fault["type"] == "extra_forbidden":
                cause = "unknown key"
            elif fault["type"] == "missing":
                cause = "missing"
            elif isinstance(fault["input"], str | int | float) and fault["type"] != "value_error":
                cause += f", not {repr(fault['input'])[:40]}"
            faults.append(f"{place}: {cause}" if place else cause)
        raise InputError("; ".join(faults)) from error
