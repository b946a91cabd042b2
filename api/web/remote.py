"""The web process's picture of the controller. Reads are answered from here, not by the loop."""

import asyncio
import contextlib
import itertools
import math
import time
from collections import Counter, deque
from datetime import datetime

from api.web.channel import Message, decode, encode
from api.web.relay import HOLD_MAX_S, WATCHED_S
from tracker.messages.commands import Command, Outcome
from tracker.messages.status import Event

SILENCE_MAX_S = 2.0
COMMAND_LIFE_S = 2.0
# The wait outlasts the command, so that one begun at its last moment is still answered.
REPLY_WAIT_S = COMMAND_LIFE_S + 2 * HOLD_MAX_S + 0.5
WAITING_MAX = 32
UNSENT_MAX_BYTES = 64 * 1024
EVENTS_KEPT = 1000
# Better late than never, and never turned away by a limit.
URGENT = ("stop", "off-sun")

SILENT = "The controller does not answer."


class UnavailableError(Exception):
    """The controller does not answer. The message is for the client."""


class RemoteController:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer
        self.reported_mono_s = self._watched_mono_s = -math.inf
        self.event_offset: int | None = None
        self._report: Message = {}
        self._status_json = b""
        self.events: deque[Event] = deque(maxlen=EVENTS_KEPT)
        self.trip_counts: Counter[str] = Counter()
        self._ids = itertools.count(1)
        self._waiting: dict[int, asyncio.Future[Outcome]] = {}

    @property
    def alive(self) -> bool:
        return time.monotonic() - self.reported_mono_s <= SILENCE_MAX_S

    def report(self) -> Message:
        """The last one. Asking also makes the controller report more often for a while."""
        if not self.alive:
            raise UnavailableError(f"{SILENT} It has not reported in the last {SILENCE_MAX_S:g} s.")
        now_mono_s = time.monotonic()
        if now_mono_s - self._watched_mono_s > WATCHED_S / 3:
            self._watched_mono_s = now_mono_s
            self._writer.write(encode({"watched": True}))
        return self._report

    def status(self) -> Message:
        status: Message = self.report()["status"]
        return status

    def status_json(self) -> bytes:
        """Encoded once, however many clients ask."""
        status = self.status()
        self._status_json = self._status_json or encode(status).rstrip()
        return self._status_json

    def utc_s(self) -> float:
        """The controller's clock at its last report, or ours if there has been none."""
        if not self._report:
            return time.time()
        return datetime.fromisoformat(self._report["status"]["time_utc"]).timestamp()

    async def command(self, command: Command) -> Outcome:
        return await self.ask({"command": command}, urgent=command.name in URGENT)

    async def ask(self, request: Message, urgent: bool = False) -> Outcome:
        if self._writer.transport.get_write_buffer_size() > UNSENT_MAX_BYTES or not (
            urgent or self.alive
        ):
            raise UnavailableError(f"{SILENT} The command was not sent.")
        if not urgent and len(self._waiting) >= WAITING_MAX:
            raise UnavailableError("Too many commands are waiting. This one was not sent.")

        request_id = next(self._ids)
        expires_mono_s = None if urgent else time.monotonic() + COMMAND_LIFE_S
        self._writer.write(encode({"id": request_id, **request, "expires_mono_s": expires_mono_s}))
        reply: asyncio.Future[Outcome] = asyncio.get_running_loop().create_future()
        self._waiting[request_id] = reply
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
        self.reported_mono_s = -math.inf

    def _take_report(self, report: Message) -> None:
        self._report, self._status_json = report, b""
        # The sender's time, so that a report that sat in the socket does not look fresh.
        self.reported_mono_s = report["mono_s"]
        self.event_offset = report.get("event_offset")
        if report["first"]:
            self.events.clear()
        events = [Event(**fields) for fields in report["events"]]
        self.events.extend(events)
        self.trip_counts.update(e.message.partition(":")[0] for e in events if e.kind == "trip")
