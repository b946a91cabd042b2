"""What the driver of a sensor or an encoder declares, and what it is given to open its device.

A read returns a value, or raises: TimeoutError for silence on a bus, ValueError for a bad
answer, and any other OSError when the port or file has gone.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from functools import reduce
from inspect import isabstract
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, Protocol

from pydantic import Field, GetPydanticSchema
from serial import Serial

from safety.readings import Sensor
from safety.section import Section

# Assumed: a serial device's time to answer, and the USB adapter's.
TURNAROUND_S = 0.02


class Timing(NamedTuple):
    """How late a device's news is. It has no defaults, so that no driver inherits another's."""

    # From the moment of measuring until the sample is there; 0 if each look gives a fresh one.
    takes_s: float
    # How far the sensing element trails what it measures.
    lag_s: float
    # The wire on which it is read in turn with others, or "".
    shares: str


class Claim(NamedTuple):
    """A pin that a device takes because of one of its settings. Only a `bus` can be shared."""

    setting: str
    pin: int
    bus: str = ""


class Pulses(NamedTuple):
    """The pulses that the board has counted, with the times of the last one and of this news."""

    total: int
    last_mono_s: float
    heard_mono_s: float


class Ports(Protocol):
    """The computer's side of one device."""

    def level(self, pin: int, pull: str) -> Callable[[], bool]:
        """Claim an input. The result says whether it is high."""

    def edges(self, pin: int, pull: str, on_edge: Callable[[], None]) -> None:
        """Claim an input, and call back on each falling edge."""

    def board_pulses(self) -> Pulses | None:
        """The latest count of the board's input for a flow meter, if there is one yet."""

    def poll(self, read: Callable[[], float]) -> Sensor:
        """Repeat a read that may block, on a thread."""

    def ask(self, bus: str, address: int, exchange: Callable[[Serial], float]) -> Sensor:
        """Repeat a request and its reply, on one of the `[buses]`."""


class Device(Section):
    """A driver. Its fields are its settings, and `driver` is the one that chooses it."""

    # The settings that say which value it reads. No two devices may agree in all of them.
    SOURCE: ClassVar[tuple[str, ...]] = ()
    # What `doctor` adds to a problem that holds one of the phrases in SIGNS.
    SIGNS: ClassVar[tuple[str, ...]] = ()
    ADVICE: ClassVar[str] = ""

    @abstractmethod
    def pins(self) -> list[Claim]: ...

    @abstractmethod
    def timing(self) -> Timing: ...

    @abstractmethod
    def open(self, ports: Ports) -> Sensor:
        """A device that is missing is no error here: its samples say so until it appears."""

    def config_txt(self) -> list[str]:
        """The lines that it needs in the Pi's config.txt."""
        return []

    def advice(self, problem: str) -> str:
        """Sentences to add after the problem, with a space before them."""
        return f" {self.ADVICE}" if any(sign in problem for sign in self.SIGNS) else ""


class SerialDevice(Device):
    """A device that answers requests on one of the `[buses]`."""

    PROTOCOL: ClassVar[str]
    # A request, its longest answer and the silences between them.
    EXCHANGE_BYTES: ClassVar[int]

    bus: str
    """The bus that the device is on. Write the name of one of your `[buses]`."""
    if TYPE_CHECKING:
        address: int

    @abstractmethod
    def read(self, port: Serial) -> float: ...

    def pins(self) -> list[Claim]:
        return []

    def open(self, ports: Ports) -> Sensor:
        return ports.ask(self.bus, self.address, self.read)


def one_of(drivers: Iterable[type[Device]]) -> GetPydanticSchema:
    """The annotation for a table whose key `driver` chooses among these."""
    ordered = sorted(drivers, key=lambda each: str(each.model_fields["driver"].annotation))
    for each in filter(isabstract, ordered):
        raise TypeError(
            f"{each.__name__} must define {', '.join(sorted(each.__abstractmethods__))}"
        )
    union: Any = Annotated[reduce(or_, ordered), Field(discriminator="driver")]
    return GetPydanticSchema(lambda _, handler: handler.generate_schema(union))
