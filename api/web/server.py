"""Run uvicorn on the socket that the controller bound, for as long as the controller lives."""

import asyncio
import contextlib
import socket
from collections.abc import Iterator

import uvicorn

from api.web.app import create_app
from api.web.channel import BUFFER_MAX_BYTES, decode
from api.web.remote import RemoteController
from api.web.settings import HttpSettings


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leave signals alone: uvicorn would shut down on SIGINT."""
        yield


async def serve(listener: socket.socket, link: socket.socket) -> None:
    """Return when the link closes, which the kernel sees to however the controller ends."""
    reader, writer = await asyncio.open_connection(sock=link, limit=BUFFER_MAX_BYTES)
    try:
        setup = decode(await reader.readuntil())
    except (ConnectionError, asyncio.IncompleteReadError):
        return
    controller = RemoteController(reader, writer)
    app = create_app(controller, HttpSettings(**setup["settings"]), setup["token"])
    config = uvicorn.Config(
        app,
        log_level="error",
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
    )
    tasks = [
        asyncio.create_task(controller.listen()),
        asyncio.create_task(_Server(config).serve([listener])),
    ]
    done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    for task in done:
        task.result()
