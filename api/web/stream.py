"""The live status as server-sent events."""

import asyncio
from collections.abc import AsyncIterator

from api.web.remote import RemoteController

EVERY_S = 0.25
MEDIA_TYPE = "text/event-stream"
# The second keeps a reverse proxy from holding messages back.
HEADERS = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}


async def messages(controller: RemoteController) -> AsyncIterator[bytes]:
    """No report is sent twice, so silence means that the loop is silent."""
    sent_mono_s = None
    while True:
        if controller.alive and controller.reported_mono_s != sent_mono_s:
            sent_mono_s = controller.reported_mono_s
            yield b"data: " + controller.status_json() + b"\n\n"
        await asyncio.sleep(EVERY_S)
