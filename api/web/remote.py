"""The web process's picture of the controller. Reads are answered from here, not by the loop."""

import asyncio
import contextlib
import itertools
import math
import time
from collections import deque

from api.web.channel import Message, decode, encode
from tracker.commands import Command, Outcome

SILENCE_MAX_S = 2.0
COMMAND_LIFE_S = 2.0
# The wait outlasts the command, so that one begun at its last moment is still answered.
REPLY_WAIT_S = COMMAND_LIFE_S + 0.5
WAITING_MAX = 32
UNSENT_MAX_BYTES = 64 * 1024
EVENTS_KEPT = 1000
BETTER_LATE_THAN_NEVER = ("stop", "off-sun")

SILENT = "The controller does not answer."


class UnavailableError(Exception):
    """The controller does not answer. The message is for the client."""


class RemoteController:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer
        self._status: Message = {}
        self._reported_mono_s = -math.inf
        self._events: deque[Message] = deque(maxlen=EVENTS_KEPT)
        self._ids = itertools.count(1)
        self._waiting: dict[int, asyncio.Future[Outcome]] = {}

    @property
    def alive(self) -> bool:
        return time.monotonic() - self._reported_mono_s <= SILENCE_MAX_S

    def status(self) -> Message:
        if not self.alive:
            raise UnavailableError(f"{SILENT} It has not reported in the last {SILENCE_MAX_S:g} s.")
        return self._status

    def events(self, after: int | None, limit: int) -> list[Message]:
        """Oldest first: those that follow the id `after`, or without it the latest."""
        if after is None:
            return list(self._events)[-limit:]
        return [event for event in self._events if event["id"] > after][:limit]

    async def command(self, command: Command) -> Outcome:
        urgent = command.name in BETTER_LATE_THAN_NEVER
        if self._writer.transport.get_write_buffer_size() > UNSENT_MAX_BYTES or not (
            urgent or self.alive
        ):
            raise UnavailableError(f"{SILENT} The command was not sent.")
        if not urgent and len(self._waiting) >= WAITING_MAX:
            raise UnavailableError("Too many commands are waiting. This one was not sent.")

        request_id = next(self._ids)
        expires_mono_s = None if urgent else time.monotonic() + COMMAND_LIFE_S
        self._writer.write(
            encode({"id": request_id, "command": command, "expires_mono_s": expires_mono_s})
        )
        reply = self._waiting[request_id] = asyncio.get_running_loop().create_future()
        try:
            return await asyncio.wait_for(reply, REPLY_WAIT_S)
        except TimeoutError:
            fate = (
                "The command will be carried out if it recovers."
                if urgent
                else "If it has not begun the command, it never will. Check the status."
            )
            raise UnavailableError(f"{SILENT} {fate}") from None
        finally:
            del self._waiting[request_id]

    async def listen(self) -> None:
        """Follow the controller, and return once it has gone."""
        with contextlib.suppress(ConnectionError, asyncio.IncompleteReadError):
            while True:
                message = decode(await self._reader.readuntil())
                if message["kind"] == "report":
                    self._take_report(message)
                elif (reply := self._waiting.get(message["id"])) and not reply.done():
                    reply.set_result(Outcome(**message["outcome"]))
        self._reported_mono_s = -math.inf

    def _take_report(self, report: Message) -> None:
        self._status = report["status"]
        # The sender's time, so that a report that sat in the socket does not look fresh.
        self._reported_mono_s = report["mono_s"]
        events = report["events"]
        # Ids start again when the controller does.
        if events and self._events and events[0]["id"] <= self._events[-1]["id"]:
            self._events.clear()
        self._events.extend(events)
