"""An entry in the list of faults that are not covered."""

from typing import NamedTuple


class Gap(NamedTuple):
    """Faults that are not covered, by the simulator's names. Unless it `burns`, the cells live."""

    faults: tuple[str, ...]
    burns: bool
    words: str
