"""The routes that tell what is happening now. None of them waits for the loop or the disk."""

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse, Response
from prometheus_client import CollectorRegistry, generate_latest

from api.web.limits import STREAMS_MAX, LimitedStream, Places
from api.web.metrics import StatusCollector
from api.web.problems import documented
from api.web.remote import RemoteController
from api.web.schemas import Health, ReceiverView, SunPath
from api.web.stream import HEADERS, MEDIA_TYPE, messages
from api.web.sun_path import sun_path
from tracker.messages.status import Status

NOT_CACHED = {"Cache-Control": "no-store"}
PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8"


def read_routes(controller: RemoteController, view: ReceiverView | None) -> APIRouter:
    router = APIRouter(tags=["Now"])
    streams = Places(STREAMS_MAX, "streams may be open")
    registry = CollectorRegistry()
    registry.register(StatusCollector(controller))

    @router.get("/api/v1/status", response_model=Status, responses=documented(503))
    async def status() -> Response:
        """What the dish is doing, and why it is not tracking."""
        return Response(controller.status_json(), 200, NOT_CACHED, "application/json")

    @router.get(
        "/api/v1/stream",
        response_class=Response,
        responses={200: {"content": {MEDIA_TYPE: {}}}, **documented(429)},
    )
    async def stream() -> Response:
        """Server-sent events: the status four times a second, and nothing from a hung loop."""
        return LimitedStream(messages(controller), streams, HEADERS, MEDIA_TYPE)

    @router.get("/api/v1/sun-path", name="sun path", responses=documented(503))
    async def path() -> SunPath:
        """The solar day around the controller's time, every 5 minutes, without refraction."""
        plant = controller.status()["plant"]
        return sun_path(plant["latitude_deg"], plant["longitude_deg"], controller.utc_s())

    @router.get("/api/v1/receiver")
    async def receiver() -> ReceiverView | None:
        """The sizes of the cells and of the image, for a drawing. Null if they are not known."""
        return view

    @router.get("/metrics", response_class=PlainTextResponse)
    async def metrics() -> Response:
        """For Prometheus. With a silent loop it still answers, and `sunward_loop_up` is 0."""
        return Response(generate_latest(registry), media_type=PROMETHEUS_TEXT)

    @router.head("/healthz", include_in_schema=False)
    @router.get("/healthz", responses=documented(503))
    async def health() -> Health:
        """Whether the control loop is running. A trip is still healthy."""
        controller.status()
        return Health()

    return router
