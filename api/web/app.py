"""The routes."""

from typing import Annotated

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Query
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer

from api.web.guard import Guard
from api.web.problems import add_problem_handlers, documented
from api.web.remote import EVENTS_KEPT, RemoteController
from api.web.schemas import Body, Events, Health, Index, MoveBody, ResetBody
from api.web.settings import HttpSettings
from tracker.commands import Command, CommandName, Outcome
from tracker.status import Status

PLAIN_COMMANDS: dict[CommandName, str] = {
    "track": "Track the sun whenever that is permitted",
    "off-sun": "Turn away from the sun",
    "park": "Go to the park position",
    "stow": "Go to the stow position",
    "stop": "Stop moving",
}


def create_app(controller: RemoteController, settings: HttpSettings, token: str) -> FastAPI:
    app = FastAPI(
        title="Sunward",
        version="1",
        responses=documented(401, 403),
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
    )
    app.add_middleware(Guard, settings=settings, token=token)
    add_problem_handlers(app)
    app.include_router(_reads(controller))
    app.include_router(_commands(controller))

    @app.get("/", summary="List the routes")
    async def index() -> Index:
        paths = app.openapi()["paths"]
        routes = [f"{method.upper()} {path}" for path in paths for method in paths[path]]
        return Index(routes=[*routes, "GET /openapi.json"])

    return app


def _reads(controller: RemoteController) -> APIRouter:
    router = APIRouter()

    @router.get("/api/v1/status", response_model=Status, responses=documented(503))
    async def status() -> JSONResponse:
        """What the dish is doing, and why it is not tracking."""
        return JSONResponse(controller.status())

    @router.get("/api/v1/events", response_model=Events, responses=documented(422))
    async def events(
        after: Annotated[int | None, Query(ge=0)] = None,
        limit: Annotated[int, Query(ge=1, le=EVENTS_KEPT)] = 100,
    ) -> JSONResponse:
        """Oldest first: the events that follow the id `after`, or without it the latest."""
        return JSONResponse({"events": controller.events(after, limit)})

    @router.get("/healthz", responses=documented(503))
    async def health() -> Health:
        """Whether the control loop is running. A trip is still healthy."""
        controller.status()
        return Health()

    return router


def _commands(controller: RemoteController) -> APIRouter:
    router = APIRouter(
        prefix="/api/v1",
        responses=documented(409, 413, 415, 422, 503),
        # Only tells OpenAPI about the token. The guard has checked it.
        dependencies=[Depends(HTTPBearer(auto_error=False))],
    )

    async def carry_out(command: Command) -> Outcome:
        outcome = await controller.command(command)
        if not outcome.accepted:
            raise HTTPException(409, outcome.message)
        return outcome

    def add_plain(name: CommandName, summary: str) -> None:
        @router.post(f"/{name}", name=name, summary=summary)
        async def plain(body: Body) -> Outcome:
            return await carry_out(Command(name))

    for name, summary in PLAIN_COMMANDS.items():
        add_plain(name, summary)

    @router.post("/reset", summary="Clear latched trips whose cause has gone")
    async def reset(body: ResetBody) -> Outcome:
        return await carry_out(Command("reset", body.azimuth_deg, body.elevation_deg))

    @router.post("/move", summary="Go to a position, under the same interlocks")
    async def move(body: MoveBody) -> Outcome:
        return await carry_out(Command("move", body.azimuth_deg, body.elevation_deg))

    return router
