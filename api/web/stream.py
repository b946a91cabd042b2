"""The live status as server-sent events."""

import asyncio
from collections.abc import AsyncIterator

from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from api.web.limits import Places
from api.web.remote import RemoteController

EVERY_S = 0.25


class StatusStream(StreamingResponse):
    media_type = "text/event-stream"

    def __init__(self, controller: RemoteController, places: Places) -> None:
        # The second header keeps a reverse proxy from holding messages back.
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        super().__init__(_messages(controller), headers=headers)
        self._places = places

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._places.one():
            await super().__call__(scope, receive, send)


async def _messages(controller: RemoteController) -> AsyncIterator[bytes]:
    """No report is sent twice, so silence means that the loop is silent."""
    sent_mono_s = None
    while True:
        if controller.alive and controller.reported_mono_s != sent_mono_s:
            sent_mono_s = controller.reported_mono_s
            yield b"data: " + controller.status_json() + b"\n\n"
        await asyncio.sleep(EVERY_S)
