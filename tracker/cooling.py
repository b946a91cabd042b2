"""The pump and the fan."""

from collections.abc import Callable, Mapping


class Cooling:
    """Runs while it is needed and for a while after. It starts on: the past is not known."""

    def __init__(
        self, outputs: Mapping[str, Callable[[bool], None]], after_s: float, start_mono_s: float
    ) -> None:
        self._relays = [outputs[name] for name in ("pump", "fan") if name in outputs]
        self._after_s = after_s
        self._needed_mono_s = start_mono_s
        self._switch(True)

    def update(self, needed: bool, now_mono_s: float) -> None:
        if needed:
            self._needed_mono_s = now_mono_s
        on = now_mono_s - self._needed_mono_s <= self._after_s
        if on != self.on:
            self._switch(on)

    def _switch(self, on: bool) -> None:
        self.on = on
        for relay in self._relays:
            relay(on)
