"""The real firmware in simavr, on the chip's own clock. The pins are the truth."""

import subprocess
from itertools import pairwise

import pytest

from sim.rig.board import ALL_HIGH, ENABLE_PIN, FLOW_PIN, HOLD_PIN, SWITCH_PINS
from sim.rig.emulator import Uno, firmware_image
from stepper.drives.board_frames import BEAT, BoardMotor, Setup, Start, decode_answer, encode_setup
from stepper.drives.frames import Frames, encode_message, framed
from stepper.drives.port import BOARD_SWITCHES, DRY, HALT, Escape, Kind, Message, Order, Phase
from stepper.firmware.build import build, firmware_id
from tests.board.support import need_tools

MOTOR = BoardMotor(15000, 60000, False)
SETUP = Setup((MOTOR, MOTOR), False, 0.0, 0x7F, 0, flow_period_s=0.1, flow_low_s=0.3)
AWAY = Escape(((3000, -2000),), (10**6, 10**6), 0.45)
STAND = (Order(0), Order(0))
CLOSED = ALL_HIGH & ~sum(1 << pin for pin in SWITCH_PINS.values())
STEP, DIR = (2, 3), (5, 6)
JUMP_TO_ITSELF = [0xFF, 0xCF]


class Board:
    def __init__(self, setup=SETUP, flags=("-Werror",)):
        self.uno, self._frames, self._number = Uno(firmware_image(*flags)), Frames(), 0
        self.changes, self.flow_hz = [], 0.0
        self.press()
        self.run(0.005)
        self.set_up(setup)

    def set_up(self, setup=SETUP):
        self.write(lambda number: encode_setup(setup, 77, number))
        self.run(0.01)

    def write(self, encode):
        self._number = (self._number + 1) % 256
        self.uno.write(encode(self._number))

    def run(self, seconds):
        self.changes += self.uno.run(seconds)

    def press(self, *names):
        levels = CLOSED | sum(1 << SWITCH_PINS[name] for name in names)
        self.uno.set_inputs(levels, 1 << FLOW_PIN, self.flow_hz)

    def look(self):
        self.write(lambda number: encode_message(Message(Kind.LOOK), number))
        self.run(0.0153)
        ((_, _, body),) = self._frames.feed(self.uno.read())
        return decode_answer(body)

    def steer(self, seconds, orders=STAND, escape=AWAY):
        """As the controller does, ten times a second."""
        for _ in range(round(10 * seconds)):
            message = Message(Kind.GUARD, self.look()[0].interruptions, orders, escape)
            self.write(lambda number, message=message: encode_message(message, number))
            self.write(lambda number: framed(BEAT, number, b""))
            self.run(0.085)

    def edges_s(self, pin, level=1):
        pairs = pairwise(self.changes)
        return [b.chip_s for a, b in pairs if a.high >> pin & 1 != b.high >> pin & 1 == level]

    def level(self, pin):
        """None if the pin floats."""
        last = self.changes[-1]
        return last.high >> pin & 1 if last.driven >> pin & 1 else None

    @property
    def steps(self):
        return [
            sum(
                1 if b.high >> direction & 1 else -1
                for a, b in pairwise(self.changes)
                if (b.high & ~a.high) >> step & 1
            )
            for step, direction in zip(STEP, DIR, strict=True)
        ]


@pytest.fixture
def board():
    need_tools()
    board = Board()
    yield board
    board.uno.close()


def test_both_axes_run_at_15000_steps_a_second_with_little_jitter_and_no_lost_step(board):
    longest = Escape(((0x7E7E7E, 0x7D7D7D),) * 4, (0x7E7E, 0x7E7E), 0.45, True)
    board.flow_hz = 900
    board.press()
    board.steer(2.4, (Order(30000), Order(-30000)), longest)
    status, _ = board.look()
    assert board.steps == [report.steps for report in status.reports] == [30000, -30000]
    assert status.gaps.number == 0
    for pin in STEP:
        rises_s, falls_s = board.edges_s(pin), board.edges_s(pin, 0)
        periods_s = [b - a for a, b in pairwise(rises_s[2000:-2000])]
        assert len(periods_s) / sum(periods_s) == pytest.approx(15000, rel=0.001)
        jitter_s = max(periods_s) - min(periods_s)
        assert jitter_s <= 50e-6
        assert min(fall - rise for rise, fall in zip(rises_s, falls_s, strict=True)) >= 20e-6
        assert min(rise - fall for rise, fall in zip(rises_s[1:], falls_s, strict=False)) >= 20e-6
        print(f"Jitter, peak to peak: {1e6 * jitter_s:.0f} µs")


def test_the_emergency_stop_ends_a_move_within_2_ms_whenever_it_comes(board):
    worst_s = 0.0
    for phase in range(20):
        board.steer(0.3, (Order(10**6), Order(-(10**6))))
        board.run(phase * 53e-6)
        pressed_s, board.changes = board.uno.chip_s, board.changes[-20:]
        board.press("estop")
        board.run(0.02)
        worst_s = max(worst_s, *(board.edges_s(pin)[-1] - pressed_s for pin in STEP))
        board.press()
    assert 0 < worst_s <= 0.002
    print(f"The last pulse came {1e3 * worst_s:.2f} ms after the press")


def test_dir_is_steady_long_before_and_after_each_pulse(board):
    for target in (300, -300, 5, 4):
        board.steer(0.2, (Order(target), HALT))
    board.steer(0.4, (Order(4), HALT))
    turns_s, rises_s = board.edges_s(DIR[0]) + board.edges_s(DIR[0], 0), board.edges_s(STEP[0])
    assert len(turns_s) > 2
    assert min(abs(rise - turn) for rise in rises_s for turn in turns_s) >= 400e-6
    assert board.steps == [4, 0]


def test_silence_drops_the_relay_and_starts_the_escape(board):
    board.steer(0.3)
    assert (board.level(HOLD_PIN), board.steps) == (1, [0, 0])
    silent_s = board.uno.chip_s - 0.085
    board.run(1.2)
    assert board.edges_s(HOLD_PIN, 0)[-1] - silent_s == pytest.approx(0.5, abs=0.01)
    assert board.edges_s(STEP[0])[0] - silent_s == pytest.approx(0.5, abs=0.01)
    assert (board.steps, board.look()[0].phase) == ([3000, -2000], Phase.ESCAPED)


def test_a_spike_on_the_limit_switches_does_not_end_an_escape(board):
    board.steer(0.1)
    board.run(0.5)
    board.press("azimuth_max", "elevation_min")
    board.run(0.1)
    board.press()
    board.run(0.7)
    assert board.steps == [3000, -2000]


@pytest.mark.parametrize(("hertz", "edges"), [(1500, 150), (5000, 0)])
def test_only_noise_is_too_quick_for_the_input_of_the_flow_meter(board, hertz, edges):
    board.flow_hz = hertz
    board.press()
    before = board.look()[1].flow_edges
    board.run(0.1 - 0.0153)
    assert board.look()[1].flow_edges - before == pytest.approx(edges, abs=3)


def test_a_lost_flow_starts_the_escape_although_the_controller_insists(board):
    board.flow_hz = 15
    board.press()
    board.run(1)
    board.steer(1, escape=AWAY._replace(needs_flow=True))
    assert (board.steps, board.look()[1].flow_edges) == ([0, 0], pytest.approx(30, abs=1))
    board.flow_hz, stopped_s = 0, board.uno.chip_s
    board.press()
    board.steer(1.2, escape=AWAY._replace(needs_flow=True))
    assert 0.3 < board.edges_s(STEP[0])[0] - stopped_s < 0.42
    assert (board.steps, board.level(HOLD_PIN)) == ([3000, -2000], 0)
    assert board.look()[0].switches == DRY
    board.steer(0.7)
    assert (board.steps, board.level(HOLD_PIN)) == ([0, 0], 1)


@pytest.mark.parametrize("name", BOARD_SWITCHES)
def test_each_switch_has_its_pin_and_may_be_active_low(board, name):
    bit = 1 << BOARD_SWITCHES.index(name)
    board.press(name)
    assert board.look()[0].switches == bit
    board.set_up(SETUP._replace(active_low=0x7F, fitted=0x7F & ~1))
    assert board.look()[0].switches == 0x7E & ~bit


def test_the_drivers_are_off_until_the_settings_come_and_then_get_their_time(board):
    board.uno.power_on()
    board.run(0.01)
    board.steer(0.2, (Order(50), Order(50)))
    assert (board.level(ENABLE_PIN), board.level(HOLD_PIN), board.steps) == (None, 0, [0, 0])
    motors = MOTOR._replace(reversed=True), MOTOR
    board.set_up(SETUP._replace(motors=motors, enable_high=True, enable_lead_s=0.2))
    board.steer(0.4, (Order(50), Order(50)))
    assert board.edges_s(STEP[1])[0] - board.edges_s(ENABLE_PIN)[0] >= 0.2
    assert board.steps == [-50, 50]


def test_a_hung_loop_ends_the_pulses_and_the_watchdog_is_named(board, tmp_path):
    symbols = subprocess.check_output(["avr-nm", build(tmp_path).with_suffix(".elf")], text=True)
    (at,) = [int(line[:8], 16) for line in symbols.splitlines() if line.endswith(" drive_tick")]
    board.steer(0.3, (Order(10**6), HALT))
    hung_s, flash = board.uno.chip_s, board.uno.flash
    code, flash[at : at + 2] = flash[at : at + 2], JUMP_TO_ITSELF
    while board.level(ENABLE_PIN) is not None:
        board.run(0.0001)
        assert board.uno.chip_s < hung_s + 0.08
    flash[at : at + 2] = code
    board.run(0.05)
    status, extras = board.look()
    assert board.edges_s(STEP[0])[-1] < hung_s + 0.002
    assert (extras.start, extras.tag, board.level(HOLD_PIN)) == (Start.WATCHDOG, 0, 0)
    assert (status.epoch, status.reports[0].steps) == (77, board.steps[0])


def test_a_reset_during_an_escape_keeps_the_step_counts(board):
    board.steer(0.1)
    board.run(0.6)
    board.uno.reset()
    board.run(0.01)
    assert (board.level(HOLD_PIN), board.level(ENABLE_PIN)) == (None, None)
    board.run(1.5)
    status, extras = board.look()
    assert (extras.start, extras.tag, status.epoch) == (Start.RESET, 0, 77)
    assert 100 < board.steps[0] < 3000
    # The slots that were planned are counted, but not all were played.
    assert [report.steps for report in status.reports] == pytest.approx(board.steps, abs=30)


@pytest.mark.parametrize(
    ("silent_s", "then", "left"),
    [
        (0.0, "", (Phase.IDLE, 0, 0)),
        (0.6, "", (Phase.CUT_SHORT, 0, 0)),
        (1.2, "", (Phase.ESCAPED, 77, 3000)),
        (1.2, "estop", (Phase.LATCHED, 77, 3000)),
        (1.2, "steer", (Phase.IDLE, 0, 0)),
    ],
)
def test_a_loss_of_power_leaves_only_what_an_escape_has_done(board, silent_s, then, left):
    board.steer(0.1)
    board.run(silent_s)
    if then == "estop":
        board.press("estop")
        board.run(0.2)
    board.steer(0.1 * (then == "steer"))
    for _ in range(2):
        board.uno.power_on()
        board.run(0.1)
        status, extras = board.look()
        assert (status.phase, status.epoch, status.reports[0].steps) == left
        assert (extras.start, extras.firmware_id) == (Start.POWER_ON, firmware_id())


def test_new_settings_do_not_spoil_an_escape(board):
    board.steer(0.1)
    board.run(0.5)
    board.set_up(SETUP._replace(motors=(MOTOR._replace(reversed=True),) * 2))
    board.run(0.7)
    assert (board.steps, board.look()[1].tag) == ([3000, -2000], SETUP.tag)


def test_a_flood_of_noise_is_counted_and_is_no_message(board):
    board.steer(0.1)
    board.uno.write(bytes(range(256)) * 15)
    board.run(1.2)
    status, extras = board.look()
    assert (board.steps, status.gaps.number) == ([3000, -2000], 0)
    assert extras.damaged_frames == 16
