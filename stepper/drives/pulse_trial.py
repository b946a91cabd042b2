"""Measure the pulses that this computer can send, with the real pulse process and no motion."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from stepper.drives.frames import STEPS_MAX
from stepper.drives.link import Link
from stepper.drives.port import Order
from stepper.drives.pulse_client import PulseClient
from stepper.drives.wiring import MotorWiring, Wiring

FLAT_OUT_S = 0.3
# Far more than any computer reaches from Python.
ASKED_PULSES_S = 1e6
# The control loop and the readers need time too.
USABLE_SHARE = 0.6
RAMPS, RAMP_S = 2, (0.7, 2.0)
POLL_S = 0.1


def usable_pulses_s(wiring: Wiring, state_dir: Path) -> float:
    """The pulses that both axes together can get, if they are sent flat out."""
    flat_out = tuple(
        motor._replace(top_steps_s=ASKED_PULSES_S, accel_steps_s2=1e6 * ASKED_PULSES_S)
        for motor in wiring.motors
    )
    with _rehearsal(wiring._replace(motors=flat_out), state_dir) as link:
        steps, taken_s = _run(link, FLAT_OUT_S)
    return USABLE_SHARE * sum(steps) / taken_s


def lost_share(wiring: Wiring, state_dir: Path, escape_s: float) -> float:
    """The share of its time that the elevation loses in a true escape. It is the worst of a few."""
    with _rehearsal(wiring, state_dir) as link:
        runs = [_run(link, min(max(escape_s, RAMP_S[0]), RAMP_S[1])) for _ in range(RAMPS)]
    return max(0.0, *(1 - _due_s(wiring.motors[1], steps[1]) / took_s for steps, took_s in runs))


@contextmanager
def _rehearsal(wiring: Wiring, state_dir: Path) -> Iterator[Link]:
    # Its steps move nothing, so it must not take up the counts that a real drive has left.
    folder = state_dir / "rehearsal"
    with closing(PulseClient(wiring._replace(switches=(), rehearsal=True), folder)) as client:
        yield Link(client, client.status)


def _run(link: Link, seconds: float) -> tuple[list[int], float]:
    """Both axes start from rest. Return their steps, and the time that those took."""
    _poll(link)
    start, began_mono_s = link.status, time.monotonic()
    while (left_s := began_mono_s + seconds - time.monotonic()) > 0:
        for axis in link.axes:
            axis.send(Order(STEPS_MAX))
        link.commit(None)
        time.sleep(min(POLL_S, left_s))
        _poll(link)
    taken_s, pairs = (
        time.monotonic() - began_mono_s,
        zip(start.reports, link.status.reports, strict=True),
    )
    link.stop()
    return [end.steps - begin.steps for begin, end in pairs], taken_s


def _poll(link: Link) -> None:
    before = link.status
    while link.status is before:
        link.poll()


def _due_s(motor: MotorWiring, steps: int) -> float:
    """When a perfect ramp sends the step after these."""
    top, accel = motor.top_steps_s, motor.accel_steps_s2
    if steps + 0.5 < top**2 / (2 * accel):
        return float((2 * (steps + 0.5) / accel) ** 0.5)
    return (steps + 0.5) / top + top / (2 * accel)
