"""The state machine, in one table. docs/architecture.md draws its diagram from it."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from transitions import Machine


class State(StrEnum):
    STARTING = "starting"
    HOMING = "homing"
    PARKING = "parking"
    PARKED = "parked"
    ACQUIRING = "acquiring"
    TRACKING = "tracking"
    OFF_SUN = "off_sun"
    MANUAL = "manual"
    STOWING = "stowing"
    STOWED = "stowed"
    STOPPED = "stopped"
    FAULT = "fault"


class Row(NamedTuple):
    """`guard` names a method of `Modes` that must return True."""

    trigger: str
    sources: tuple[State, ...]
    dest: State
    when: str
    guard: str | None = None


def _all_but(*states: State) -> tuple[State, ...]:
    return tuple(state for state in State if state not in states)


S = State
ON_SUN = (S.ACQUIRING, S.TRACKING)

TABLE = (
    Row("stop", _all_but(S.STOPPED), S.STOPPED, "emergency stop"),
    Row("fault", _all_but(S.FAULT), S.FAULT, "a drive fails"),
    Row("stow", _all_but(S.STOWING, S.STOWED), S.STOWING, "wind, or the operator"),
    Row("home", _all_but(S.HOMING), S.HOMING, "a home switch is still to be found"),
    Row("park", _all_but(S.PARKING, S.PARKED), S.PARKING, "dusk, clock, mains, or the operator"),
    Row("off_sun", _all_but(S.OFF_SUN), S.OFF_SUN, "a trip, or the operator"),
    Row("move", _all_but(S.MANUAL), S.MANUAL, "the operator"),
    Row("track", _all_but(*ON_SUN), S.ACQUIRING, "sun up, flow proven, no trip", "permitted"),
    Row("arrive", (S.ACQUIRING,), S.TRACKING, "settled on the sun", "permitted"),
    Row("arrive", (S.PARKING,), S.PARKED, "the encoders agree"),
    Row("arrive", (S.STOWING,), S.STOWED, "the encoders agree"),
    Row("leave", (S.TRACKING,), S.ACQUIRING, "fell behind the sun"),
    Row("leave", (S.PARKED,), S.PARKING, "the sun comes near"),
    Row("leave", (S.STOWED,), S.STOWING, "the sun comes near"),
)

_ALLOWED = frozenset((row.trigger, source) for row in TABLE for source in row.sources)


class Modes:
    """The machine's model. It has no callbacks, so nothing can block or undo a transition."""

    state: State
    trigger: Callable[[str], bool]

    def __init__(self, permitted: Callable[[], bool]) -> None:
        self.permitted = permitted
        machine = Machine(self, states=State, initial=State.STARTING, auto_transitions=False)
        for row in TABLE:
            machine.add_transition(row.trigger, list(row.sources), row.dest, conditions=row.guard)

    def fire(self, trigger: str) -> bool:
        """Return whether the state changed. A trigger with no row here is already satisfied."""
        return (trigger, self.state) in _ALLOWED and self.trigger(trigger)
