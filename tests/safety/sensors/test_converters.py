"""Converters that stop, or reach the end of their range."""

from random import Random

import pytest

from safety.readings import OverRange, OverRangeError
from safety.sensors import iio, iio_files
from safety.sensors.iio import IioSettings
from safety.sensors.stillness import Stillness
from sim.rig.sysfs import Sysfs
from sim.world import probes
from tests.support import Story
from tests.tracker.devices.support import iio_device
from tracker.devices.polling import Poller

LOOP = {"shunt_ohm": 150, "at_4_ma": 0, "at_20_ma": 100}
KEYS = {"driver": "iio", "device": "1-0049", "channel": "voltage1"}


def settings_at(root, **changes):
    return IioSettings(**KEYS | changes, sysfs_root=str(root))


def converter(root, raw, kind=None, scale=0.0625, **more):
    folder = iio_device(root, "1-0049", 0, in_voltage1_raw=raw, in_voltage1_scale=scale, **more)
    if kind:
        (folder / "scan_elements").mkdir()
        (folder / "scan_elements/in_voltage1_type").write_text(f"{kind}\n")
    return folder


@pytest.mark.parametrize(
    ("kind", "scale", "raw"),
    [(None, 0.0625, 32767), (None, 0.0625, -32768), ("le:s16/16>>0", 0.0625, 32767),
     ("le:s12/16>>4", 1, 2047), ("le:s12/16>>4", 1, -2048), ("be:u12/16>>0", 0.5, 4095)],
)  # fmt: skip
def test_full_scale_is_a_fault_that_names_the_range(tmp_path, kind, scale, raw):
    converter(tmp_path, raw, kind, scale)
    with pytest.raises(ValueError, match="range") as fault:
        iio.read_channel(settings_at(tmp_path, current_loop=LOOP), Stillness())
    assert str(fault.value) == (
        "voltage1 of the converter 1-0049 is at the end of its range of 2.048 V; "
        "choose a wider range in config.txt, or make the signal smaller"
    )
    assert (fault.type is OverRangeError) == (raw > 0)


@pytest.mark.parametrize(
    ("kind", "raw"),
    [(None, 32766), (None, -32767), (None, 2047), (None, 0), (None, 40000), ("nonsense", 2047),
     ("le:s12/16>>4", 2046), ("be:u12/16>>0", 0), ("be:u12/16>>0", 2047), ("be:s24/32>>0", 32767)],
)  # fmt: skip
def test_any_other_count_is_a_reading(tmp_path, kind, raw):
    converter(tmp_path, raw, kind, scale=1)
    assert iio.read_channel(settings_at(tmp_path), Stillness()) == raw


def test_the_rig_clips_and_the_sample_says_so(tmp_path):
    settings = settings_at(tmp_path)
    Sysfs(tmp_path).show_channel(settings, 5000)
    poller = Poller("wind")
    sensor = poller.add(lambda: iio.read_channel(settings, Stillness()), lambda: 1)
    poller.poll()
    assert isinstance(sensor.latest(), OverRange)
    assert "4.096 V" in sensor.latest().problem


def test_a_chip_that_has_reset_is_woken_for_every_reading(tmp_path, monkeypatch):
    converter(tmp_path, 0, scale=1, in_voltage0_raw=0)
    read_file, chip = iio_files.text_in, {"channel": "in_voltage1_raw", "result": 500}

    def converts_only_on_a_change_of_channel(path):
        file = path.rpartition("/")[2]
        if not file.endswith("_raw"):
            return read_file(path)
        if file != chip["channel"]:
            chip.update(channel=file, result=chip["input"] if file == "in_voltage1_raw" else 9)
        return str(chip["result"])

    for module in (iio, iio_files):
        monkeypatch.setattr(module, "text_in", converts_only_on_a_change_of_channel)
    stillness = Stillness()
    for chip["input"] in (3000, 3000, 2000, 600):
        assert iio.read_channel(settings_at(tmp_path), stillness) == chip["input"]


@pytest.mark.parametrize("other", ["missing", "unreadable", "empty", "the same"])
def test_a_steady_converter_is_sound_whatever_its_other_channel_does(tmp_path, other):
    file = converter(tmp_path, 700, scale=1) / "in_voltage0_raw"
    if other == "unreadable":
        file.mkdir()
    elif other != "missing":
        file.write_text("700\n" if other == "the same" else "")
    settings, stillness = settings_at(tmp_path), Stillness()
    assert {iio.read_channel(settings, stillness) for _ in range(100)} == {700}


def test_a_converter_that_cannot_be_woken_takes_the_light_off(tmp_path, monkeypatch):
    settings, sysfs = settings_at(tmp_path, current_loop=LOOP), Sysfs(tmp_path)
    stillness, random, stopped = Stillness(), Random(0), []

    def read_l_min(world):
        if not stopped:
            sysfs.show_channel(settings, random.gauss(world.flow_l_min, 0.05))
        try:
            return iio.read_channel(settings, stillness)
        except ValueError as error:
            raise probes.Silent(str(error)) from None

    monkeypatch.setitem(probes.QUANTITIES, "flow", lambda world, *_: lambda: read_l_min(world))
    story = Story.tracking(sensors={"flow": KEYS | {"current_loop": LOOP}}).run(20)
    assert (story.tripped, story.lit) == ([], True)
    stopped.append(True)
    assert story.seconds_to_dark("pump-stop", 20) < 7
    assert story.world.peak_cell_c < story.settings.receiver.damage_c
    assert story.tripped[0] == "flow-sensor"
    assert any("voltage1 of the converter 1-0049 has stopped at" in text for text in story.events)
