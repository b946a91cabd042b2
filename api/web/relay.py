"""The control loop's side of the talk with one web process: reports out, commands in."""

from typing import Protocol

from api.web.channel import Channel, Message
from tracker.commands import Command, Outcome
from tracker.status import Event, Status

REPORT_EVERY_S = 0.1
COMMANDS_PER_CALL = 4
EVENTS_PER_REPORT = 100
# Long enough for the web process to start on a busy Pi.
UNREAD_MAX_S = 60.0


class Controller(Protocol):
    def status(self) -> Status: ...

    def command(self, command: Command, /) -> Outcome: ...

    def events_since(self, last_id: int, /) -> list[Event]: ...


class Relay:
    def __init__(self, channel: Channel, controller: Controller, now_mono_s: float) -> None:
        self.channel = channel
        self.controller = controller
        self._replies: list[Message] = []
        self._last_event_id = 0
        self._report_due_mono_s = now_mono_s
        self._drained_mono_s = now_mono_s

    def step(self, now_mono_s: float) -> None:
        """Do a bounded amount of work. Raises only what the controller raises."""
        # Commands first, so that a status that cannot be made does not also block off-sun.
        replies, self._replies = self._replies, []
        self._take_commands(now_mono_s)

        if not self.channel.unsent_bytes:
            self._drained_mono_s = now_mono_s
        due = now_mono_s >= self._report_due_mono_s and not self.channel.unsent_bytes
        if replies or due:
            self._report(now_mono_s)
        for reply in replies:
            self.channel.send(reply)
        self.channel.flush()
        if self.channel.unsent_bytes and now_mono_s - self._drained_mono_s > UNREAD_MAX_S:
            self.channel.close()

    def _take_commands(self, now_mono_s: float) -> None:
        for _ in range(COMMANDS_PER_CALL):
            request = self.channel.receive()
            if request is None:
                return
            expires_mono_s = request["expires_mono_s"]
            if expires_mono_s is not None and now_mono_s > expires_mono_s:
                continue
            outcome = self.controller.command(Command(**request["command"]))
            # Held for one tick, so that the status sent ahead of it shows the command's effect.
            self._replies.append({"kind": "reply", "id": request["id"], "outcome": outcome})

    def _report(self, now_mono_s: float) -> None:
        self._report_due_mono_s = now_mono_s + REPORT_EVERY_S
        events = self.controller.events_since(self._last_event_id)[:EVENTS_PER_REPORT]
        status = self.controller.status()
        self.channel.send(
            {"kind": "report", "mono_s": now_mono_s, "status": status, "events": events}
        )
        if events:
            self._last_event_id = events[-1].id
