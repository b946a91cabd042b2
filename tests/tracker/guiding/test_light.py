"""Whether anything but the encoders shows that the dish is on the sun."""

import math
from types import SimpleNamespace

import pytest

from tests.tracker.guiding.guided import NIPC, START_S, nipc
from tracker.guiding.light import CHECK_ZEROS, LightWatch

# In full sun the sensor is 20 K over the coolant, and the output is 1000 W. Light shows in 30 s.
RECEIVER = {
    "sensor_above_coolant_k": 20,
    "design_dni_w_m2": 1000,
    "sensor_to_coolant_w_k": 100,
    "electric_w": 1000,
    "heat_w": 8000,
}
NO_LIGHT = (
    "No sign of light on the receiver. If the sun is shining and the mirrors are clear, the beam "
    f"is beside the cells. Check that the mirror has not shifted. {CHECK_ZEROS}"
)


class Watched:
    def __init__(self, sun=None, power=None, **receiver):
        settings = nipc(
            limits={"cell_answer_s": 20},
            sensors={"sun": sun, "power": power},
            guiding={"trim_max_deg": 2},
        ).model_copy(update={"receiver": SimpleNamespace(**RECEIVER | receiver)})
        self.coolant = SimpleNamespace(valid=True, value=30.0)
        self.temperature = SimpleNamespace(hottest_c=30.0, coolant=self.coolant)
        self.rules = SimpleNamespace(temperature=self.temperature, dni_w_m2=900.0)
        self.power, self.trim = (
            SimpleNamespace(valid=True, value=0.0),
            SimpleNamespace(earned_deg=0),
        )
        self.watch = LightWatch(settings, self.rules, SimpleNamespace(power=self.power), self.trim)
        assert (self.watch.seen, self.watch.warnings) == (None, {})
        self.now_s = START_S
        self.watch.begin(self.now_s)

    def after(self, seconds, there=True, guided=False, sun_deg=40):
        for _ in range(int(seconds / 10)):
            self.now_s += 10
            self.watch.check(there, guided, sun_deg, self.now_s)
        return self.watch.seen


@pytest.mark.parametrize(
    ("receiver", "sign_k"),
    [
        ({}, 3),
        ({"sensor_above_coolant_k": 4}, 1.5),
        ({"sensor_above_coolant_k": 0}, 12),
        ({"sensor_above_coolant_k": 0, "sensor_to_coolant_w_k": 0}, 1.5),
    ],
)
def test_warmth_over_the_coolant_is_a_sign(receiver, sign_k):
    its = Watched(**receiver)
    its.temperature.hottest_c = 30 + sign_k
    assert its.after(10) is None
    its.temperature.hottest_c += 0.01
    assert its.after(10) is True


@pytest.mark.parametrize("coolant", [None, SimpleNamespace(valid=False, value=0.0)])
def test_with_no_coolant_reading_the_coolest_receiver_stands_in(coolant):
    its = Watched()
    its.temperature.coolant, seen = coolant, []
    for its.temperature.hottest_c in (33, 33.5, 25, 28.5):
        seen.append(its.after(10))
        its.watch.stop()
    assert seen == [None, True, None, True]


@pytest.mark.parametrize(("electric_w", "sign_w"), [(1000, 150), (0, 300)])
def test_output_is_a_sign(electric_w, sign_w):
    its = Watched(electric_w=electric_w)
    its.power.value = sign_w
    assert its.after(10) is None
    its.power.value, its.power.valid = sign_w + 1, False
    assert its.after(10) is None
    its.power.valid = True
    assert its.after(10) is True


def test_darkness_counts_only_while_the_encoders_say_that_the_dish_is_there():
    its = Watched()
    assert (its.after(20), its.after(10)) == (None, False)
    assert (its.after(100, there=False), its.after(20), its.after(10)) == (None, None, False)
    its.rules.dni_w_m2 = 399
    assert (its.after(10, guided=True), its.after(20), its.after(10)) == (True, True, False)


@pytest.mark.parametrize(
    ("fitted", "lit_k", "seen"),
    [({}, 3, None), ({}, 3.1, False), ({"sun": NIPC.sensors.sun}, 3, False),
     ({"power": NIPC.sensors.dni}, 3, False)],
)  # fmt: skip
def test_darkness_is_not_claimed_if_nothing_could_show_light(fitted, lit_k, seen):
    assert Watched(**fitted, sensor_above_coolant_k=lit_k).after(60) is seen


@pytest.mark.parametrize(
    ("dni_w_m2", "sun_deg", "warns"),
    [(400, 15, True), (399, 15, False), (400, 14.9, False), (math.nan, 15, True)],
)
def test_darkness_under_a_strong_sun_is_a_warning(dni_w_m2, sun_deg, warns):
    its = Watched()
    its.rules.dni_w_m2 = dni_w_m2
    its.after(40, sun_deg=sun_deg)
    assert its.watch.warnings == {}
    its.after(10, sun_deg=sun_deg)
    assert its.watch.warnings == ({"no-light": NO_LIGHT} if warns else {})
    its.watch.stop()
    assert (its.watch.seen, its.watch.warnings) == (None, {})


def test_with_no_dni_reading_darkness_is_put_down_to_cloud_for_a_day():
    its = Watched()
    its.rules.dni_w_m2 = math.nan
    its.after(10, guided=True)
    its.now_s += 86_400 - 20
    its.after(30)
    assert its.watch.warnings == {}
    its.after(10)
    assert list(its.watch.warnings) == ["no-light"]
    its.after(10, guided=True)
    assert its.watch.warnings == {}


def test_a_sun_that_was_found_far_off_is_a_warning():
    its = Watched()
    its.trim.earned_deg = 2
    its.after(10)
    assert its.watch.warnings == {}
    its.trim.earned_deg = 2.54
    its.after(10)
    assert its.watch.warnings == {
        "far-off": "The sun was found 2.5° from where it was expected, so the dish may come nearer "
        f"to it than it should. {CHECK_ZEROS}"
    }


def test_warmth_counts_from_the_coolant_if_that_is_measured():
    its = Watched()
    its.coolant.value = its.temperature.hottest_c = 40
    assert its.after(10) is None


@pytest.mark.parametrize(
    ("dni_w_m2", "lit_k", "coolant", "power", "believed"),
    [(400, 20, True, False, False), (399, 20, True, True, True), (500, 7.5, True, False, True),
     (501, 7.5, True, False, False), (900, 20, False, False, True), (400, 4, False, True, False)],
)  # fmt: skip
def test_the_sun_sensor_counts_only_if_nothing_could_feel_the_beam(
    dni_w_m2, lit_k, coolant, power, believed
):
    its = Watched(sensor_above_coolant_k=lit_k)
    its.rules.dni_w_m2, its.coolant.valid, its.power.valid = dni_w_m2, coolant, power
    assert its.after(60, guided=True) is believed
