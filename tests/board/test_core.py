"""The firmware's core, built for this computer."""

import subprocess

import pytest

from stepper.drives.board_frames import BoardMotor, Setup, encode_setup
from stepper.drives.frames import encode_message
from stepper.drives.port import Kind, Message, Order, Phase
from tests.board.series import compare_series
from tests.board.support import Core, compile_with_core, need_tools


@pytest.fixture(autouse=True)
def _tools():
    need_tools()


def test_the_core_and_the_python_drive_agree_on_the_first_series_of_messages():
    pairs = [compare_series(seed) for seed in range(100)]
    assert set().union(*(pair.phases for pair in pairs)) == set(Phase) - {Phase.CUT_SHORT}
    assert sum(pair.exact_rests for pair in pairs) > 1000


def test_a_million_random_frames_upset_no_sanitizer_and_no_invalid_one_is_obeyed(tmp_path):
    sanitizers = "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"
    compile_with_core("fuzz.c", tmp_path / "fuzz", "-O1", *sanitizers)
    # The core allocates nothing, and the leak check does not work in every container.
    options = {"ASAN_OPTIONS": "detect_leaks=0"}
    done = subprocess.run([tmp_path / "fuzz", "1000000"], capture_output=True, env=options)
    assert done.returncode == 0, done.stdout + done.stderr
    invalid, obeyed, slots_with_pulses = map(int, done.stdout.split())
    assert (invalid > 500_000, obeyed > 50_000, slots_with_pulses > 50_000) == (True,) * 3


@pytest.mark.parametrize(
    ("top", "accel", "steps"),
    [
        (15000, 400_000, 1),
        (15000, 400_000, 9000),
        (15000, 150, -2_000_000),
        (3, 1, 20),
        (50, 9, -1),
    ],
)
def test_a_ramp_ends_on_its_target_in_time_and_never_passes_it(top, accel, steps):
    core = Core()
    core.feed(encode_setup(Setup((BoardMotor(top, accel, False),) * 2, False, 0, 0, 0), 1, 0))
    way = abs(steps)
    due_s = 2 * (way / accel) ** 0.5 if way < top**2 / accel else way / top + top / accel
    for tick in range(round(100 * (1.03 * due_s + 0.02))):
        core.feed(encode_message(Message(Kind.MOVE, 0, (Order(steps),) * 2), (tick + 1) % 256))
        core.run(10)
        assert 0 <= core.pulses[0] / steps <= 1
    assert list(core.pulses) == [steps, steps]
