"""The outputs and the switches on the Pi's pins."""

import logging
from collections.abc import Callable

from safety.device_settings import OutputSettings, SwitchSettings
from stepper.drives.pins import Header

log = logging.getLogger(__name__)


class Pins(Header):
    """The header, with the polarity that the settings give to each pin."""

    def output(self, key: str, settings: OutputSettings, *, on: bool) -> Callable[[bool], None]:
        active_high = settings.active == "high"
        self.claim_output(key, settings.pi_pin, on == active_high)
        return lambda active: self.write(settings.pi_pin, active == active_high)

    def switch(self, key: str, settings: SwitchSettings) -> Callable[[], bool]:
        """A switch that cannot be read counts as active."""
        self.claim_input(key, settings.pi_pin, settings.pull)
        failing = False

        def is_active() -> bool:
            nonlocal failing
            try:
                high = self.is_high(settings.pi_pin)
            except Exception as error:  # lgpio's errors have no narrower base.
                if not failing:
                    log.error("Cannot read %s, so it counts as active: %s", key, error)
                failing = True
                return True
            failing = False
            return high == (settings.active == "high")

        return is_active
