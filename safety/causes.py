"""The one table of causes. docs/safety.md is generated from it."""

from enum import IntEnum
from typing import NamedTuple


class Response(IntEnum):
    """What the dish does. Among several causes the lowest number wins."""

    STOP = 1
    FAULT = 2
    STOW = 3
    PARK = 4
    OFF_SUN = 5
    WARN = 6


class Recovery(NamedTuple):
    """How a latched trip ends by itself, if recovery is enabled: after each wait in turn.

    With `tries`, a wait counts from the last try, and a person is needed after the last one.
    Without, it counts from when the cause went, and the last wait serves for ever.
    """

    waits_s: tuple[float, ...]
    tries: bool = False


RETURNS = Recovery((30, 120, 600))
RESTS = Recovery((60,))
TRIES = Recovery((60, 300, 1800), tries=True)


class Cause(NamedTuple):
    """`clears_after_s` is how long the condition must be gone; None means that it latches.

    A cause that latches and has no `recovery` always needs a person.
    """

    response: Response
    clears_after_s: float | None
    meaning: str
    recovery: Recovery | None = None

    @property
    def latches(self) -> bool:
        return self.clears_after_s is None


# The conditions that hold this tick: a cause's name, and what was seen.
Findings = dict[str, str]

LATCHES = None
STOP, FAULT, STOW, PARK, OFF_SUN, WARN = Response


def _drive_causes(axis: str) -> dict[str, Cause]:
    return {
        f"{axis}-stall": Cause(
            FAULT, LATCHES, "The motor gets steps, but the encoder does not follow", TRIES
        ),
        f"{axis}-direction": Cause(FAULT, LATCHES, "The axis turns in the wrong direction"),
        f"{axis}-slip": Cause(FAULT, LATCHES, "The encoder jumps although no steps are sent"),
        f"{axis}-encoder": Cause(FAULT, LATCHES, "No believable encoder reading for 2 s", RETURNS),
        f"{axis}-driver": Cause(
            FAULT,
            LATCHES,
            "The stepper driver raises its alarm, no steps are sent, or the drive is lost",
            RETURNS,
        ),
        f"{axis}-limit": Cause(FAULT, LATCHES, "A limit switch is open"),
        f"{axis}-home": Cause(FAULT, LATCHES, "The home switch never switches on, or never off"),
    }


CAUSES: dict[str, Cause] = {
    "estop": Cause(STOP, LATCHES, "The emergency stop is pressed, or its wire is cut"),
    "operator-stop": Cause(STOP, LATCHES, "The stop command was given"),
    **_drive_causes("azimuth"),
    **_drive_causes("elevation"),
    "position-unknown": Cause(FAULT, 0, "The angle of an axis, or its turn, is not known"),
    "drive-test": Cause(FAULT, 0, "After a reset, a stalled axis makes a short test move"),
    "wind": Cause(STOW, 0, "A gust reached the limit, and the calm wait is not over"),
    "wind-sensor": Cause(STOW, 60, "No valid wind reading, or a whole day of exactly zero"),
    "mains-lost": Cause(PARK, 60, "The UPS reports that mains power is gone"),
    "clock-untrusted": Cause(
        PARK, 0, "The clock is not synchronised, or has not been for too long"
    ),
    "clock-step": Cause(PARK, LATCHES, "A clock that was trusted has jumped"),
    "flow-low": Cause(OFF_SUN, LATCHES, "The pump is on, but the flow is under its minimum", TRIES),
    "flow-sensor": Cause(OFF_SUN, LATCHES, "No valid flow reading", RETURNS),
    "cell-hot": Cause(OFF_SUN, LATCHES, "The estimated cell temperature reached its limit", RESTS),
    "cell-margin": Cause(
        OFF_SUN, 60, "The cells are too warm for the dish to get away if the coolant stopped"
    ),
    "cell-rising": Cause(
        OFF_SUN,
        LATCHES,
        "A cell sensor rises faster than cooling allows, or does not cool again",
        TRIES,
    ),
    "cell-spread": Cause(OFF_SUN, LATCHES, "The cell sensors differ by too much", TRIES),
    "cell-sensor": Cause(OFF_SUN, LATCHES, "No valid reading from a cell sensor", RETURNS),
    "cell-frozen": Cause(OFF_SUN, LATCHES, "A cell sensor does not react to light", TRIES),
    "coolant-hot": Cause(OFF_SUN, LATCHES, "The coolant temperature reached its limit", RESTS),
    "coolant-sensor": Cause(OFF_SUN, LATCHES, "No valid coolant temperature reading", RETURNS),
    "sensors-disagree": Cause(
        OFF_SUN, LATCHES, "A cell sensor reads too far below the coolant", TRIES
    ),
    "coolant-conductive": Cause(OFF_SUN, LATCHES, "The coolant's resistivity is too low", RETURNS),
    "resistivity-sensor": Cause(OFF_SUN, LATCHES, "No valid resistivity reading", RETURNS),
    "shutter": Cause(
        OFF_SUN, LATCHES, "The shutter does not close in time, or does not open", TRIES
    ),
    "shutter-burnt": Cause(OFF_SUN, LATCHES, "The closed shutter has stood too long in the beam"),
    "stray-light": Cause(OFF_SUN, LATCHES, "Heat or output shows light where none is expected"),
    "memory-lost": Cause(OFF_SUN, LATCHES, "The stored state is damaged: past trips are unknown"),
    "storage": Cause(WARN, 0, "The state cannot be saved, so a restart would forget it"),
    "flow-stuck": Cause(WARN, 0, "The flow meter shows flow while the pump is off"),
    "warm-up": Cause(WARN, 0, "The receiver warms more, or sooner, than its description allows"),
    "no-load": Cause(WARN, 60, "The cells are lit, but the power meter shows no output"),
    "drive-slow": Cause(WARN, 0, "A motor stalled at speed, or its pulses had too many gaps"),
    "board": Cause(
        WARN, 0, "The line to the board is noisy, or its firmware is of another release"
    ),
    "dni-sensor": Cause(WARN, 10, "No valid DNI reading; the strongest sun is assumed"),
    "sun-sensor": Cause(
        WARN, 30, "The sun sensor does not see the sun, or asks for too large a correction"
    ),
    "no-light": Cause(WARN, 0, "The dish tracks, but nothing shows light on the receiver"),
    "far-off": Cause(WARN, 0, "A search or a scan found the sun far from where it was expected"),
    "freeze": Cause(WARN, 600, "The coolant or the receiver is within 3 K of freezing"),
    "long-wait": Cause(WARN, 0, "Nothing has tripped, but the dish has waited 45 s to track"),
    "move-overdue": Cause(WARN, 0, "Parking or stowing takes too long"),
    "side-job": Cause(WARN, 60, "An output, the history or another job beside the move has failed"),
    "api-port": Cause(WARN, 0, "The API is off, because its port cannot be opened"),
    "api-token": Cause(WARN, 0, "The API is off, because its token cannot be used"),
    "energy": Cause(WARN, 0, "The energy totals cannot be saved"),
    "alerts": Cause(WARN, 60, "An alert cannot be delivered or saved"),
    "ping": Cause(WARN, 60, "The address in `alerts.ping_url` cannot be fetched"),
    "mqtt": Cause(WARN, 60, "There is no connection to the MQTT broker"),
}
