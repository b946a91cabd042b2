"""Jobs beside the move, whose failure must not end the control loop."""

import logging
from collections.abc import Callable
from typing import TypeVarTuple

from safety.causes import Findings

log = logging.getLogger(__name__)
Arguments = TypeVarTuple("Arguments")


class SideJobs:
    """Runs jobs, and turns an exception into the warning `side-job` until that job works again."""

    def __init__(self) -> None:
        self._failures: dict[str, str] = {}

    def run(self, what: str, job: Callable[[*Arguments], object], *arguments: *Arguments) -> bool:
        """Return whether it worked. `what` begins a sentence, such as "Switching the fan"."""
        try:
            job(*arguments)
        except Exception as error:
            if what not in self._failures:  # Once, and not ten times a second.
                log.exception("%s failed.", what)
            self._failures[what] = f"{what} failed ({type(error).__name__}: {error})."
            return False
        self._failures.pop(what, None)
        return True

    def check(self, found: Findings) -> None:
        if self._failures:
            found["side-job"] = " ".join(self._failures.values())
