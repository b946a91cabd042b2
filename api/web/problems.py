"""Turn every failure into `{"detail": "plain words"}`."""

from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from api.web.limits import BODY_MAX_BYTES
from api.web.remote import UnavailableError
from api.web.schemas import Problem
from tracker.history.database import HistoryError

NOT_JSON = "The body is not valid JSON."

MEANINGS = {
    401: "No token, or a wrong one",
    403: "Foreign Host or Origin",
    409: "The controller refused",
    413: f"The body is over {BODY_MAX_BYTES} bytes",
    415: "The body is not application/json",
    422: "Bad values",
    429: "Too many at once; try again",
    503: "The controller does not answer, or the history cannot be read",
}


def documented(*codes: int) -> dict[int | str, dict[str, Any]]:
    """Describe these failures for OpenAPI."""
    return {code: {"model": Problem, "description": MEANINGS[code]} for code in codes}


def add_problem_handlers(app: FastAPI) -> None:
    @app.exception_handler(UnavailableError)
    @app.exception_handler(HistoryError)
    async def unavailable(_: Request, error: Exception) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 503)

    # FastAPI's own answer echoes the input, and so fails on a NaN.
    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> JSONResponse:
        return JSONResponse({"detail": " ".join(map(_explain, error.errors()))}, 422)

    # FastAPI's code for a body that is not UTF-8, or is nested too deeply.
    @app.exception_handler(400)
    async def unreadable(_: Request, __: Exception) -> JSONResponse:
        return JSONResponse({"detail": NOT_JSON}, 422)


def _explain(error: dict[str, Any]) -> str:
    if error["type"] == "json_invalid":
        return NOT_JSON
    if len(error["loc"]) < 2:
        return "The body must be a JSON object, such as {}."
    key = ascii(error["loc"][1])
    if error["type"] == "extra_forbidden":
        return f"{key} is not a known key."
    if error["type"] == "missing":
        return f"{key} is missing."
    return f"{key} {error['msg'].removeprefix('Input ').removeprefix('Value error, ')}."
