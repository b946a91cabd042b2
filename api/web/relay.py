"""The control loop's side of the talk with one web process: reports out, commands in."""

import math
from typing import Protocol

from api.web.channel import Channel, Message
from tracker.messages.commands import Command, Outcome
from tracker.messages.status import Event, Status

REPORT_EVERY_S = 0.1
# While no client has asked for the status in WATCHED_S. An event or a reply never waits for this.
UNWATCHED_EVERY_S = 0.5
WATCHED_S = 3.0
COMMANDS_PER_CALL = 4
EVENTS_PER_REPORT = 100
# News waits this long for the disk, and no longer: a dead card must not hide a trip.
HOLD_MAX_S = 0.5
# Long enough for the web process to start on a busy Pi.
UNREAD_MAX_S = 60.0


class Controller(Protocol):
    def status(self) -> Status: ...

    def command(self, command: Command, /) -> Outcome: ...

    def events_since(self, last_id: int, /) -> list[Event]: ...


class Keeper(Protocol):
    """What puts the controller's events and state on the disk."""

    @property
    def problem(self) -> str: ...

    @property
    def event_offset(self) -> int | None:
        """Turns the controller's event ids into the stored ones. None until that is known."""

    def secure(self) -> bool:
        """Start storing what is new, and return whether nothing is left to store."""


class FaultPanel(Protocol):
    """The demo's hand on the simulated plant."""

    def faults(self) -> list[Message]: ...

    def switch(self, name: str, active: bool) -> Outcome: ...


class Relay:
    def __init__(
        self,
        channel: Channel,
        controller: Controller,
        now_mono_s: float,
        keeper: Keeper | None = None,
        panel: FaultPanel | None = None,
    ) -> None:
        self.channel = channel
        self.controller = controller
        self._keeper = keeper
        self._panel = panel
        self._replies: list[Message] = []
        self._held: list[Message] = []
        self._release_mono_s = now_mono_s
        self._first = True
        self._last_event_id = 0
        self._reported_mono_s = self._watched_mono_s = -math.inf
        self._drained_mono_s = now_mono_s

    def step(self, now_mono_s: float) -> None:
        """Do a bounded amount of work. Raises only what the controller raises."""
        if not self.channel.unsent_bytes:
            self._drained_mono_s = now_mono_s
        due = not self.channel.unsent_bytes and self._report_is_due(now_mono_s)
        self._release(now_mono_s)
        replies: list[Message] = []
        if not self._held:
            replies, self._replies = self._replies, []
        # Commands first, so that a status that cannot be made does not also block off-sun.
        self._take_commands(now_mono_s)

        if not self._held and (replies or due):
            report = self._report(now_mono_s)
            self._held = [report, *replies]
            # Every trip and command makes an event. Once shown, it must survive a kill.
            self._release_mono_s = now_mono_s + HOLD_MAX_S * bool(report["events"])
            self._release(now_mono_s)
        self.channel.flush()
        if self.channel.unsent_bytes and now_mono_s - self._drained_mono_s > UNREAD_MAX_S:
            self.channel.close()

    def _report_is_due(self, now_mono_s: float) -> bool:
        since_s = now_mono_s - self._reported_mono_s
        if since_s < REPORT_EVERY_S:
            return False
        return (
            since_s >= UNWATCHED_EVERY_S
            or now_mono_s - self._watched_mono_s < WATCHED_S
            or bool(self.controller.events_since(self._last_event_id))
        )

    def _release(self, now_mono_s: float) -> None:
        keeper = self._keeper
        if not self._held or (keeper and not keeper.secure() and now_mono_s < self._release_mono_s):
            return
        if keeper:
            self._held[0].update(event_offset=keeper.event_offset, history_problem=keeper.problem)
        for message in self._held:
            self.channel.send(message)
        self._held = []

    def _take_commands(self, now_mono_s: float) -> None:
        for _ in range(COMMANDS_PER_CALL):
            request = self.channel.receive()
            if request is None:
                return
            if "watched" in request:
                self._watched_mono_s = now_mono_s
                continue
            expires_mono_s = request["expires_mono_s"]
            if expires_mono_s is not None and now_mono_s > expires_mono_s:
                continue
            if self._panel and "fault" in request:
                outcome = self._panel.switch(**request["fault"])
            else:
                outcome = self.controller.command(Command(**request["command"]))
            # Held for one tick, so that the status sent ahead of it shows the command's effect.
            self._replies.append({"kind": "reply", "id": request["id"], "outcome": outcome})

    def _report(self, now_mono_s: float) -> Message:
        self._reported_mono_s = now_mono_s
        events = self.controller.events_since(self._last_event_id)[:EVENTS_PER_REPORT]
        report = {
            "kind": "report",
            "mono_s": now_mono_s,
            "first": self._first,
            "status": self.controller.status(),
            "events": events,
            "faults": self._panel.faults() if self._panel else [],
        }
        self._first = False
        if events:
            self._last_event_id = events[-1].id
        return report
