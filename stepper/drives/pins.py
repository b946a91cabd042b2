"""The header pins, through the RPi.GPIO API.

Nothing here calls `cleanup`, which would leave the pump relay and the STEP lines floating.
"""

import importlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType

from stepper.drives.errors import HardwareError

_PERMISSION = "add this user to the group gpio, and check that /dev/gpiochip* is visible to it"


class Header:
    """The Pi's pins. Claims raise HardwareError, naming the settings key that they are given."""

    def __init__(self) -> None:
        self._gpio = gpio = _import_gpio()
        self._pulls = {"up": gpio.PUD_UP, "down": gpio.PUD_DOWN, "none": gpio.PUD_OFF}
        try:
            # Outputs are left driven on purpose, so "already in use" is no news.
            gpio.setwarnings(False)
            gpio.setmode(gpio.BCM)
        except Exception as error:
            raise HardwareError(
                f"Cannot open the GPIO chip ({_line(error)}): {_PERMISSION}."
            ) from error

    def claim_output(self, key: str, pin: int, high: bool) -> None:
        with _claiming(key, pin):
            self._gpio.setup(pin, self._gpio.OUT, initial=int(high))

    def claim_input(self, key: str, pin: int, pull: str) -> None:
        with _claiming(key, pin):
            self._gpio.setup(pin, self._gpio.IN, pull_up_down=self._pulls[pull])

    def write(self, pin: int, high: bool) -> None:
        self._gpio.output(pin, high)

    def is_high(self, pin: int) -> bool:
        return bool(self._gpio.input(pin))

    def watch(self, key: str, pin: int, on_edge: Callable[[], None]) -> None:
        # No bouncetime: under rpi-lgpio it would hide a fast pulse train altogether.
        with _claiming(key, pin):
            self._gpio.add_event_detect(pin, self._gpio.FALLING, callback=lambda _: on_edge())

    def unwatch(self, pin: int) -> None:
        self._gpio.remove_event_detect(pin)


def _import_gpio() -> ModuleType:
    try:
        return importlib.import_module("RPi.GPIO")
    except (ImportError, AttributeError) as error:  # One release of lgpio is an empty module.
        raise HardwareError(
            f"RPi.GPIO is missing or incomplete ({_line(error)}): on a Raspberry Pi, install "
            "python3-rpi-lgpio or 'sunward[pi]'; elsewhere, try 'sunward demo'."
        ) from error
    except OSError as error:
        raise HardwareError(
            f"The GPIO library cannot start ({_line(error)}): run from a folder that this user "
            "can write to, as lgpio makes a pipe there."
        ) from error
    except Exception as error:
        raise HardwareError(
            f"This is not a Raspberry Pi that RPi.GPIO knows ({_line(error)}): run on a Pi, or "
            "try 'sunward demo'."
        ) from error


@contextmanager
def _claiming(key: str, pin: int) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        why = _line(error)
        if "busy" in why.lower() or "not allocated" in why.lower():
            advice = "stop the program or overlay that holds it (another sunward?), or move the pin"
        elif "edge detection" in why or "base address" in why:
            advice = "replace RPi.GPIO with rpi-lgpio, which a Pi 5 or a kernel from 6.6 needs"
        else:
            advice = _PERMISSION
        raise HardwareError(f"Cannot claim pin {pin} for {key} ({why}): {advice}.") from error


def _line(error: Exception) -> str:
    return " ".join(str(error).split())
