"""Open the drive that the settings name: the pulse process, or the board."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from safety.device import Pulses
from safety.sensors.board_meter import BoardMeterSettings
from stepper.drives.board_client import open_board
from stepper.drives.board_frames import BoardMotor, Setup
from stepper.drives.board_wire import BoardWire
from stepper.drives.link import Link
from stepper.drives.port import BOARD_SWITCHES, SWITCHES
from stepper.drives.pulse_client import PulseClient
from stepper.drives.wiring import MotorWiring, SwitchWiring, Wiring
from tracker.settings.tables import Settings


class OpenDrive(NamedTuple):
    """A drive, with the switches, outputs and flow pulses that are wired to it."""

    link: Link
    switches: tuple[str, ...] = SWITCHES
    outputs: dict[str, Callable[[bool], None]] = {}  # noqa: RUF012
    pulses: Callable[[], Pulses | None] = lambda: None

    @classmethod
    def of_board(cls, settings: Settings, wire: BoardWire) -> "OpenDrive":
        outputs = {"heartbeat": wire.beat} if settings.board_holds_relay else {}
        return cls(Link(wire, wire.status), BOARD_SWITCHES, {**outputs}, wire.pulses)


@contextmanager
def open_drive(settings: Settings, state_dir: Path) -> Iterator[OpenDrive]:
    if settings.has_board:
        with open_board(settings.board.port, setup_of(settings)) as wire:
            yield OpenDrive.of_board(settings, wire)
    else:
        with closing(PulseClient(wiring_of(settings), state_dir)) as client:
            yield OpenDrive(Link(client, client.status))


def wiring_of(settings: Settings) -> Wiring:
    fitted = [(name, each) for name, each in settings.switches if each and name in SWITCHES]
    return Wiring(
        (MotorWiring.of(settings.azimuth), MotorWiring.of(settings.elevation)),
        tuple(SwitchWiring(name, each.pin, each.pull, each.active) for name, each in fitted),
    )


def setup_of(settings: Settings) -> Setup:
    axes, meter, limits = (
        (settings.azimuth, settings.elevation),
        settings.sensors.flow,
        settings.limits,
    )
    switches = [getattr(settings.switches, name) for name in BOARD_SWITCHES]
    setup = Setup(
        tuple(
            # `check` refuses a faster axis. The retreat of that refusal must still work.
            BoardMotor(
                min(axis.top_pulses_s, axis.drive.pulses_max_s),
                axis.accel_deg_s2 * axis.steps_per_deg,
                axis.drive.reversed,
            )
            for axis in axes
        ),
        enable_high=axes[0].drive.enable_level == "high",
        enable_lead_s=max(axis.drive.enable_lead_ms for axis in axes) / 1000,
        fitted=sum(1 << bit for bit, each in enumerate(switches) if each),
        active_low=sum(
            1 << bit for bit, each in enumerate(switches) if each and each.active == "low"
        ),
    )
    if isinstance(meter, BoardMeterSettings):
        period_s = meter.per_hz / limits.flow_min_l_min
        return setup._replace(flow_period_s=period_s, flow_low_s=limits.flow_low_s)
    return setup
