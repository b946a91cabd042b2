"""Bounds on what clients may use up. None of them can refuse `stop` or `off-sun`."""

import asyncio
import itertools
import math
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from enum import IntEnum

from starlette.exceptions import HTTPException
from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

BODY_MAX_BYTES = 4096
COMMANDS_PER_S = 10.0
COMMANDS_BURST = 50
STREAMS_MAX = 64
QUERIES_MAX = 16
EXPORTS_MAX = 4
# Each may also hold a file open, and a process commonly gets 1024 descriptors.
CONNECTIONS_MAX = 400

Peer = tuple[str, int]


def too_many(detail: str) -> HTTPException:
    return HTTPException(429, detail, {"Retry-After": "1"})


class Rate:
    """A token bucket."""

    def __init__(self, per_s: float, burst: int) -> None:
        self._per_s, self._burst = per_s, burst
        self._left = 0.0
        self._last_mono_s = -math.inf

    def allows(self, now_mono_s: float) -> bool:
        self._left = min(self._burst, self._left + (now_mono_s - self._last_mono_s) * self._per_s)
        self._last_mono_s = now_mono_s
        if self._left < 1:
            return False
        self._left -= 1
        return True


class Places:
    """A fixed number of things that may go on at once."""

    def __init__(self, count: int, what: str) -> None:
        self._free = count
        self._refusal = f"At most {count} {what} at once. Try again."

    @contextmanager
    def one(self) -> Iterator[None]:
        if not self._free:
            raise too_many(self._refusal)
        self._free -= 1
        try:
            yield
        finally:
            self._free += 1


class LimitedStream(StreamingResponse):
    """Holds a place for as long as it is being sent."""

    def __init__(
        self, content: AsyncIterator[bytes], places: Places, headers: dict[str, str], media: str
    ) -> None:
        super().__init__(content, 200, headers, media)
        self._places = places

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._places.one():
            await super().__call__(scope, receive, send)


class Standing(IntEnum):
    """The best that a connection has shown of itself."""

    UNKNOWN = 0
    READER = 1
    OPERATOR = 2


class Connections:
    """A newcomer may be the operator, so it always gets in, and an older one makes room."""

    def __init__(self) -> None:
        self._open: dict[asyncio.Transport, Peer | None] = {}
        self._standing: dict[Peer | None, Standing] = {}

    def add(self, transport: asyncio.Transport, peer: Peer | None) -> None:
        self._open[transport] = peer
        self._standing[peer] = Standing.UNKNOWN
        if len(self._open) > CONNECTIONS_MAX:
            # The younger half may not have had the time to say who they are.
            older = itertools.islice(self._open, CONNECTIONS_MAX // 2)
            least = min(older, key=lambda each: self._standing.get(self._open[each], 0))
            self.remove(least)
            least.abort()

    def remove(self, transport: asyncio.Transport) -> None:
        if transport in self._open:
            self._standing.pop(self._open.pop(transport), None)

    def vouch_for(self, peer: Peer | None, standing: Standing) -> None:
        if peer in self._standing:
            self._standing[peer] = max(self._standing[peer], standing)
