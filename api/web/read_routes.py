"""The routes that tell what is happening now. None of them waits for the loop or the disk."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse, Response

from api.web.limits import STREAMS_MAX, Places
from api.web.problems import documented
from api.web.remote import EVENTS_KEPT, RemoteController
from api.web.schemas import Events, Health, SunPath
from api.web.stream import StatusStream
from api.web.sun_path import sun_path
from tracker.status import Status

NOT_CACHED = {"Cache-Control": "no-store"}


def read_routes(controller: RemoteController) -> APIRouter:
    router = APIRouter(tags=["Now"])
    streams = Places(STREAMS_MAX, "streams may be open")

    @router.get("/api/v1/status", response_model=Status, responses=documented(503))
    async def status() -> Response:
        """What the dish is doing, and why it is not tracking."""
        return Response(controller.status_json(), 200, NOT_CACHED, "application/json")

    @router.get(
        "/api/v1/stream",
        response_class=Response,
        responses={200: {"content": {StatusStream.media_type: {}}}, **documented(429)},
    )
    async def stream() -> Response:
        """Server-sent events: the status four times a second, and nothing from a hung loop."""
        return StatusStream(controller, streams)

    @router.get("/api/v1/sun-path", name="sun path", responses=documented(503))
    async def path() -> SunPath:
        """The solar day around the controller's time, every 5 minutes, without refraction."""
        plant = controller.status()["plant"]
        return sun_path(plant["latitude_deg"], plant["longitude_deg"], controller.utc_s())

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
