"""A small state machine that follows a table. `make docs` puts the tables into the manual."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Generic, NamedTuple, TypeVar

S = TypeVar("S", bound=StrEnum)


class Change(NamedTuple, Generic[S]):
    """One row of a table. The event is a few words that say what has happened."""

    sources: tuple[S, ...]
    event: str
    dest: S


class Machine(Generic[S]):
    """The base of a part with named states. Only `_fire` changes its `state`."""

    def __init__(self, table: Sequence[Change[S]], state: S) -> None:
        self.state = state
        self._dests = {(row.event, source): row.dest for row in table for source in row.sources}

    def _fire(self, event: str) -> bool:
        """Return whether the table has a row for this event in the present state."""
        dest = self._dests.get((event, self.state))
        self.state = dest or self.state
        return dest is not None
