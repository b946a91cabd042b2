"""Put the real devices behind `tracker.ports.Hardware`."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from safety.device_settings import Outputs
from safety.readings import Sensor
from stepper.drives.link import AxisEnd
from stepper.settings import AxisSettings
from tracker.devices.clock import SystemClock
from tracker.devices.drives import open_drive
from tracker.devices.pins import Pins
from tracker.devices.rtc import BatteryClocks, sysfs_roots
from tracker.devices.sensors import SensorSet
from tracker.devices.worker import Worker
from tracker.ports import AxisHardware, Hardware
from tracker.settings.delays import period_s
from tracker.settings.fitted import by_quantity, fitted_sensors
from tracker.settings.tables import TICK_S, Settings
from tracker.sky.precise_sun import positions_from_a_process
from tracker.storage.state_file import StateFile

log = logging.getLogger(__name__)

COOLING = ("pump", "fan")


@contextmanager
def open_hardware(settings: Settings, state_dir: Path) -> Iterator[Hardware]:
    """Switch the pump and fan on, enable the motors, and start reading every sensor.

    Raises HardwareError if the pins cannot be had. A missing port or sensor file is no error:
    its samples say what is wrong until it appears. Closing leaves every output as it is. It
    stops the pulses dead, unless the drive holds an escape, which it then makes.
    """
    with open_devices(settings, state_dir) as (hardware, _):
        yield hardware


@contextmanager
def open_devices(
    settings: Settings, state_dir: Path
) -> Iterator[tuple[Hardware, dict[str, list[Sensor]]]]:
    """As `open_hardware`, but also gives the sensors by quantity."""
    pins = Pins()
    outputs = _claim_outputs(pins, settings.outputs)

    # Closed in the reverse order: the pulses stop first.
    with ExitStack() as stack:
        store = StateFile(state_dir)
        stack.callback(_close, "the state file", store.close)
        worker = Worker()
        stack.callback(_close, "the background worker", worker.close)
        pulses = stack.enter_context(ExitStack())
        drive = pulses.enter_context(open_drive(settings, state_dir))
        link = drive.link
        sensors = SensorSet(pins, settings.buses, drive.pulses)
        stack.callback(_close, "the sensors", sensors.close)
        stack.callback(_close, "the pulses", pulses.close)

        def axis(name: str, config: AxisSettings, end: AxisEnd) -> AxisHardware:
            def every_s() -> float:
                # The loop takes one sample a tick, and its age matters only while the shaft turns.
                return period_s("encoder") if end.report().moving else TICK_S

            return AxisHardware(end, sensors.open(f"{name}.encoder", config.encoder, every_s))

        azimuth = axis("azimuth", settings.azimuth, link.axes[0])
        elevation = axis("elevation", settings.elevation, link.axes[1])
        measuring: dict[str, list[Sensor]] = {}
        for key, quantity, _, device in fitted_sensors(settings.sensors):
            sensor = sensors.open(key, device, partial(period_s, quantity))
            measuring.setdefault(quantity, []).append(sensor)
        rtcs = BatteryClocks(sysfs_roots(settings.sensors), worker.submit)
        hardware = Hardware(
            azimuth=azimuth,
            elevation=elevation,
            link=link,
            **by_quantity(measuring),
            switches={
                name: link.switch(name)
                if name in drive.switches
                else pins.switch(f"switches.{name}", config)
                for name, config in settings.switches
                if config is not None
            },
            outputs=outputs | drive.outputs,
            clock=SystemClock(rtcs_utc_s=rtcs.utc_s),
            store=store,
            background=worker.submit,
            sun_positions=positions_from_a_process,
        )
        sensors.start()
        yield hardware, measuring


def _claim_outputs(pins: Pins, settings: Outputs) -> dict[str, Callable[[bool], None]]:
    """Cooling comes first and on: the last run may have died with the sun on the cells."""
    return {
        name: pins.output(f"outputs.{name}", config, on=name in COOLING)
        for name, config in sorted(settings, key=lambda item: item[0] not in COOLING)
        if config and config.pin
    }


def _close(what: str, close: Callable[[], None]) -> None:
    """A failure here must neither skip the rest nor hide the error that led to closing."""
    try:
        close()
    except Exception:
        log.exception("Could not close %s", what)
