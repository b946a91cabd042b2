"""Decide from the status what the owner must be told. It does no I/O, and is given the time."""

import math
from collections.abc import Iterator
from datetime import datetime, tzinfo
from typing import NamedTuple

from api.notify.alerts.record import Alert, Record
from api.web.channel import Message
from safety.causes import CAUSES, OFF_SUN, STOW, WARN
from tracker.messages.energy import in_words

# After a restart or a reset, a cause that is still there shows again within this time.
OVER_AFTER_S = 60.0
# A trip is withdrawn if a UPS reports a moment later that the mains has gone.
WITHDRAWN_S = 2.0
LASTING_QUIET_S = 12 * 3600.0
RESTART_QUIET_S = 3600.0
LASTING = "lasting"
# The matters that are not in the table of causes.
LIGHT, HISTORY, RESTART = "light", "history", "restart"


class Matter(NamedTuple):
    """It is told once it has stood for `wait_s`. Another `mark` is another occurrence."""

    mark: str
    wait_s: float
    alert: Alert


class Watch:
    """It keeps in `record` what it has told."""

    def __init__(
        self, record: Record, zone: tzinfo, settings: Message, unclean_start: bool = False
    ) -> None:
        self._record = record
        self._zone = zone
        self._settings = settings
        self._unclean_start = unclean_start
        self._since_mono_s: dict[str, float] = {}
        self._gone_mono_s: dict[str, float] = {}
        self._trips: set[str] | None = None

    def look(self, report: Message, unpermitted_light: bool) -> list[Alert]:
        status, now_mono_s = report["status"], report["mono_s"]
        now = datetime.fromisoformat(status["time_utc"]).astimezone(self._zone)
        matters = dict(self._matters(report, unpermitted_light))
        alerts = [
            *self._restart(now),
            *self._begun(matters, now, now_mono_s),
            *self._over({*matters, *status["trips"], *status["warnings"]}, status, now_mono_s),
            *self._summary(status, now),
        ]
        # An alert may arrive days late.
        return [a._replace(text=f"{now:%Y-%m-%d %H:%M %Z}: {a.text}") for a in alerts]

    def _matters(self, report: Message, unpermitted_light: bool) -> Iterator[tuple[str, Matter]]:
        status, lasting_s = report["status"], self._settings["lasting_s"]
        if unpermitted_light:
            yield LIGHT, Matter(LIGHT, 0.0, _unpermitted_light(status))
        for cause in status["causes"]:
            name, row = cause["name"], CAUSES[cause["name"]]
            if cause["latched"]:
                text = f"{cause['message']} The dish will not track until someone resets it."
                alert = Alert("failure", f"{name} needs a person", text)
                yield name, Matter(cause["time_utc"], WITHDRAWN_S, alert)
            elif row.response is WARN:
                yield name, Matter(LASTING, lasting_s, _warning(name, cause["message"]))
            else:
                # A stow, a rest and a recovery are ordinary, and may rightly take hours.
                ordinary = row.latches or row.response in (STOW, OFF_SUN)
                wait_s = self._settings["waiting_s"] if ordinary else lasting_s
                text = f"{cause['message']} The dish cannot track while this lasts."
                yield name, Matter(LASTING, wait_s, Alert("warning", f"{name} lasts", text))
        if problem := report["history_problem"]:
            yield HISTORY, Matter(LASTING, lasting_s, _warning(HISTORY, problem))

    def _begun(
        self, matters: dict[str, Matter], now: datetime, now_mono_s: float
    ) -> Iterator[Alert]:
        told = self._record.told
        self._since_mono_s = {key: self._since_mono_s.get(key, now_mono_s) for key in matters}
        for key, (mark, wait_s, alert) in matters.items():
            if now_mono_s - self._since_mono_s[key] < wait_s:
                continue
            if mark == LASTING:
                news = key not in told and self._may_repeat(key, now, LASTING_QUIET_S)
            else:
                news = key not in told or told[key][0] != mark
            if news:
                told[key] = (mark, alert.title)
                yield alert

    def _over(self, present: set[str], status: Message, now_mono_s: float) -> Iterator[Alert]:
        told = self._record.told
        # After a restart, a trip that still holds the dish back may go by this name.
        if "long-wait" in present:
            present = present | {
                key for key in told if key in CAUSES and CAUSES[key].response is not WARN
            }
        self._gone_mono_s = {
            key: self._gone_mono_s.get(key, now_mono_s) for key in told if key not in present
        }
        over = [key for key, at_s in self._gone_mono_s.items() if now_mono_s - at_s >= OVER_AFTER_S]
        if over:
            titles = ", ".join(f'"{told.pop(key)[1]}"' for key in over)
            text = f"This is over: {titles}. {_doing(status)}"
            yield Alert("success", f"{', '.join(over)} cleared", text)

    def _restart(self, now: datetime) -> Iterator[Alert]:
        unclean, self._unclean_start = self._unclean_start, False
        if unclean and self._may_repeat(RESTART, now, RESTART_QUIET_S):
            text = (
                "The controller has started again after a crash, a power cut or a stop that "
                "failed. See the log with `journalctl -u sunward`. More restarts within the next "
                "hour are not reported."
            )
            yield Alert("warning", "unclean restart", text)

    def _summary(self, status: Message, now: datetime) -> Iterator[Alert]:
        if not self._settings["daily_summary"]:
            return
        record, energy, trips = self._record, status["energy"], set(status["trips"])
        # A trip that a restart has restored was counted before it.
        for name in trips - (trips if self._trips is None else self._trips):
            record.trip_counts[name] = record.trip_counts.get(name, 0) + 1
        self._trips = trips
        # The last hour serves where the sun does not set before midnight.
        evening = now.hour >= (12 if status["sun"]["elevation_deg"] < 0 else 23)
        date = now.date().isoformat()
        known = status["clock_trusted"] and energy and energy["today"]["date"] == date
        if evening and known and record.summary_date != date:
            counts = ", ".join(f"{name} ({n})" for name, n in sorted(record.trip_counts.items()))
            record.summary_date, record.trip_counts = date, {}
            text = (
                f"Today: {in_words(energy['today'])}. In total: {in_words(energy['total'])}. "
                f"Trips since the last summary: {counts or 'none'}. "
                f"Still active: {', '.join(status['trips'] + status['warnings']) or 'nothing'}."
            )
            yield Alert("info", f"summary of {date}", text)

    def _may_repeat(self, key: str, now: datetime, quiet_s: float) -> bool:
        """If so, the quiet time begins anew. A clock that is set back cannot prolong it much."""
        told_utc_s = self._record.told_utc_s
        if abs(now.timestamp() - told_utc_s.get(key, -math.inf)) < quiet_s:
            return False
        told_utc_s[key] = now.timestamp()
        return True


def _warning(name: str, message: str) -> Alert:
    return Alert("warning", f"warning {name}", message)


def _unpermitted_light(status: Message) -> Alert:
    where = "is facing the sun" if status["dish"] else "does not know where it points"
    text = f"The dish {where}, and may not track. Go and cover the mirrors. {_doing(status)}"
    return Alert("failure", "light without permission", text)


def _doing(status: Message) -> str:
    why = status["why_not_tracking"]
    return f"The state is {status['state']}. {why}" if why else "The dish is tracking."
