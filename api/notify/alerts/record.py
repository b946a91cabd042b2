"""What must outlive a restart, so that no alert is lost or repeated: the file `alerts.json`."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

FILE_NAME = "alerts.json"
VERSION = 1

# Apprise's own words, by which a service picks a colour or an icon.
Level = Literal["failure", "warning", "success", "info"]
LEVELS: tuple[Level, ...] = ("failure", "warning", "success", "info")


class Alert(NamedTuple):
    level: Level
    title: str
    text: str


@dataclass
class Letter:
    """An alert, and the places in `alerts.urls` that have yet to take it."""

    alert: Alert
    owed_to: list[int]


@dataclass
class Record:
    letters: list[Letter] = field(default_factory=list)
    # For each matter that was told and is not over: which occurrence, and the alert's title.
    told: dict[str, tuple[str, str]] = field(default_factory=dict)
    # When each matter that must not repeat soon was last told.
    told_utc_s: dict[str, float] = field(default_factory=dict)
    # Since the last summary: how often each cause has tripped.
    trip_counts: dict[str, int] = field(default_factory=dict)
    summary_date: str = ""


def encode(record: Record) -> bytes:
    return json.dumps({"version": VERSION, **asdict(record)}).encode()


def decode(data: bytes) -> Record:
    """Raises ValueError. It does without pydantic, which would cost this process memory."""
    try:
        fields = json.loads(data)
        if fields["version"] != VERSION:
            raise ValueError(f"it has format {fields['version']}, and this Sunward reads {VERSION}")
        return Record(
            [_letter(letter) for letter in fields["letters"]],
            {key: (str(mark), str(title)) for key, (mark, title) in fields["told"].items()},
            {key: float(utc_s) for key, utc_s in fields["told_utc_s"].items()},
            {name: int(count) for name, count in fields["trip_counts"].items()},
            str(fields["summary_date"]),
        )
    except (KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise ValueError("its layout is wrong") from None


def _letter(fields: dict[str, Any]) -> Letter:
    level, title, text = fields["alert"]
    alert = Alert(LEVELS[LEVELS.index(level)], str(title), str(text))
    return Letter(alert, [int(place) for place in fields["owed_to"]])
