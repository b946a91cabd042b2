"""The rules together: each input reaches its rule, and light waits for all of them."""

import math

import pytest

from safety.device_settings import Sensors
from safety.interlocks import SHUTTER_PROOF, Inputs, Interlocks, Light
from safety.readings import Sample
from tests.safety.plant import NAN, REACTION, START_S, limits, receiver, verdict

DEVICE = {"driver": "modbus", "bus": "bus", "address": 1, "register_address": 0}
OPTIONAL = ("coolant_temp", "wind", "dni", "resistivity")
HEALTHY = {"flow": 40, "cell": 40, "coolant_temp": 35, "wind": 2, "dni": 900, "resistivity": 10}
TOO_WARM = "the receiver to be cool enough for a safe escape"


class Plant:
    def __init__(self, fitted=OPTIONAL, wind_stowed=False, shutter_s=math.inf, **facts):
        sensors = Sensors(flow=DEVICE, cell_temp=[DEVICE] * 2, **dict.fromkeys(fitted, DEVICE))
        reaction = REACTION._replace(shutter_s=shutter_s, stands_s=60)
        self.rules = Interlocks(
            limits(), receiver(**facts), sensors, reaction, wind_stowed, START_S
        )
        self.now_s = START_S

    def run(self, times=1, after_s=1, **changes):
        switches = {"estop": False, "mains_lost": False, "pump_on": True, "light": Light.NIGHT}
        for _ in range(times):
            self.now_s += after_s
            inputs = switches | HEALTHY | changes
            inputs |= {name: Sample(inputs[name], self.now_s) for name in HEALTHY}
            inputs["cell_temps"] = [inputs.pop("cell")] * 2
            self.found = verdict(self.rules.check, Inputs(**inputs), self.now_s)
        return self


@pytest.mark.parametrize("fitted", [OPTIONAL, ()])
def test_a_healthy_plant_waits_only_for_its_flow(fitted):
    plant = Plant(fitted)
    assert math.isnan(plant.rules.dni_w_m2)
    assert (plant.rules.withdrawn, plant.rules.shutter) == ((), None)
    assert plant.rules.waiting_for() == "a flow reading"
    assert plant.run(3).rules.waiting_for() == "the coolant flow to be proven"
    assert (plant.run().rules.waiting_for(), plant.found) == ("", {})


def test_light_waits_for_the_first_temperature():
    plant = Plant(()).run(4, cell=NAN)
    assert (plant.found, plant.rules.waiting_for()) == ({}, "a cell temperature 1 reading")


def test_channels_are_named_for_the_status():
    assert list(Plant(()).rules.channels) == ["flow", "cell_temp_1", "cell_temp_2"]
    channels = Plant().run().rules.channels
    assert {key: (each.name, each.value, each.unit) for key, each in channels.items()} == {
        "flow": ("flow", 40, "L/min"),
        "cell_temp_1": ("cell temperature 1", 40, "°C"),
        "cell_temp_2": ("cell temperature 2", 40, "°C"),
        "coolant_temp": ("coolant temperature", 35, "°C"),
        "wind": ("wind", 2, "m/s"),
        "resistivity": ("coolant resistivity", 10, "MΩ·cm"),
        "dni": ("DNI", 900, "W/m²"),
    }


@pytest.mark.parametrize(
    ("sensor", "age_max_s", "cause", "waiting_for"),
    [
        ("flow", 1.5, "flow-sensor", "a flow reading"),
        ("cell", 3, "cell-sensor", "a cell temperature 1 reading"),
        ("coolant_temp", 3, "coolant-sensor", "a coolant temperature reading"),
        ("wind", 5, "wind-sensor", "a wind reading"),
        ("resistivity", 5, "resistivity-sensor", "a coolant resistivity reading"),
        ("dni", 5, "dni-sensor", ""),
    ],
)
def test_each_sensor_may_fail(sensor, age_max_s, cause, waiting_for):
    dead = {sensor: NAN}
    assert Plant().run(**dead).found == {}
    plant = Plant().run(4).run(after_s=age_max_s, **dead)
    assert (plant.found, plant.rules.waiting_for()) == ({}, "")
    plant.run(after_s=0.01, **dead)
    assert (list(plant.found), plant.rules.waiting_for()) == ([cause], waiting_for)
    assert plant.found[cause].startswith("No valid ")


@pytest.mark.parametrize(
    ("dni", "known"), [(-50.01, False), (-50, True), (1500, True), (1500.01, False), (NAN, False)]
)
def test_dni_is_unknown_outside_its_range(dni, known):
    seen = Plant().run().run(after_s=6, dni=dni).rules.dni_w_m2
    assert seen == dni if known else math.isnan(seen)


@pytest.mark.parametrize(
    ("changes", "seconds", "cause"),
    [
        ({"flow": 0}, 2, "flow-low"),
        ({"cell": 62}, 9, "cell-hot"),
        ({"light": Light.LIT}, 22, "cell-frozen"),
        ({"coolant_temp": 51}, 40, "sensors-disagree"),
        ({"wind": 20}, 2, "wind"),
    ],
)
def test_each_input_reaches_its_rule(changes, seconds, cause):
    assert cause in Plant().run(6).run(seconds, **changes).found


def test_a_stow_from_before_the_restart_is_handed_on():
    assert list(Plant(wind_stowed=True).run().found) == ["wind"]


def test_light_does_not_come_on_while_the_sensors_disagree():
    plant = Plant().run(4, coolant_temp=51)
    assert (plant.found, plant.rules.waiting_for()) == ({}, "the cell and coolant sensors to agree")
    assert plant.run(coolant_temp=50).rules.waiting_for() == ""


def test_the_emergency_stop_acts_at_once():
    assert Plant().run(estop=True).found == {
        "estop": "The emergency stop is pressed, or its wire is cut."
    }


@pytest.mark.parametrize(("lost_s", "trips"), [(0.149, False), (0.151, True)])
def test_the_mains_contact_is_debounced(lost_s, trips):
    plant = Plant().run(mains_lost=True).run(after_s=lost_s, mains_lost=True)
    assert plant.found == dict.fromkeys(
        ["mains-lost"] * trips, "Mains power is gone, and with it the pump and the fan."
    )


def test_a_pump_that_is_off_or_has_no_mains_is_not_broken():
    assert Plant().run(20, flow=0, pump_on=False).found == {}
    assert list(Plant().run(20, flow=0, mains_lost=True).found) == ["mains-lost"]


def test_a_late_report_of_lost_mains_withdraws_the_flow_trip_once():
    plant = Plant().run(4).run(2, flow=0).run(flow=0, mains_lost=True)
    assert (list(plant.found), plant.rules.withdrawn) == (["flow-low"], ())
    plant.run(flow=0, mains_lost=True)
    assert (list(plant.found), plant.rules.withdrawn) == (["mains-lost"], ("flow-low",))
    assert plant.run(flow=0, mains_lost=True).rules.withdrawn == ()


def test_the_meter_is_doubted_only_while_the_pump_is_off():
    assert Plant().run(2, after_s=60).found == {}
    assert list(Plant().run(2, after_s=60, pump_on=False).found) == ["flow-stuck"]


def test_light_that_comes_slowly_is_handed_on():
    plant = Plant().run(4).run(10, cell=42, light=Light.ARRIVING)
    assert plant.run(21, cell=42, light=Light.LIT).found == {}


@pytest.mark.parametrize(("facing", "shut"), [(False, False), (True, False), (True, True)])
def test_a_dish_that_may_face_the_sun_is_known_to_be_dark_only_behind_its_shutter(facing, shut):
    plant = Plant().run(14, light=Light.FACING if facing else Light.NEAR, shutter_closed=shut)
    found = plant.run(21, light=Light.LIT, shutter_closed=False).found
    assert ("cell-frozen" in found) == (shut or not facing)


def test_light_waits_for_the_shutter_last_of_all():
    plant = Plant(shutter_s=0.5).run(4, shutter_closed=True)
    assert (plant.found, plant.rules.waiting_for()) == ({}, SHUTTER_PROOF)
    plant.rules.shutter.command(False, True, plant.now_s)
    plant.run(31).rules.shutter.command(False, True, plant.now_s)
    assert plant.run(shutter_closed=True).rules.waiting_for() == ""
    assert plant.run(shutter_closed=True, daytime=False).rules.waiting_for() == SHUTTER_PROOF
    assert list(plant.run(2).found) == ["shutter"]


@pytest.mark.parametrize(
    ("changes", "waiting_for"),
    [({}, TOO_WARM), ({"dni": 900}, ""), ({"coolant_temp": 33.99}, ""),
     ({"coolant_temp": 31, "speed_share": 0.5}, TOO_WARM),
     ({"cell": NAN, "coolant_temp": 50}, "a cell temperature 1 reading")],
)  # fmt: skip
def test_light_waits_for_a_receiver_that_is_too_warm(changes, waiting_for):
    plant = Plant(cell_above_coolant_k=60).run(4, **{"coolant_temp": 34, "dni": 1000} | changes)
    assert (plant.found, plant.rules.waiting_for()) == ({}, waiting_for)


def test_a_meter_that_lies_narrows_the_margin():
    plant, warm = Plant(cell_above_coolant_k=60), {"coolant_temp": 33, "dni": 1000}
    assert plant.run(4, **warm).rules.waiting_for() == ""
    plant.rules.flow.meter_lies = True
    assert plant.run(**warm).rules.waiting_for() == TOO_WARM


@pytest.mark.parametrize(
    ("fitted", "permitted", "waiting_for"),
    [((), False, TOO_WARM), ((), True, ""), (["coolant_temp"], False, "")],
)
def test_a_dark_receiver_stands_in_for_a_missing_coolant_sensor(fitted, permitted, waiting_for):
    plant = Plant(fitted, cell_above_coolant_k=60).run(
        4, coolant_temp=30, light=Light.APPROACHING if permitted else Light.NEAR
    )
    assert plant.rules.waiting_for() == waiting_for


@pytest.mark.parametrize(
    ("seconds", "flow", "causes"), [(4, 40, ["cell-margin"]), (4, 19, []), (1, 40, [])]
)
def test_the_margin_trips_only_with_a_good_and_proven_flow(seconds, flow, causes):
    plant = Plant(cell_above_coolant_k=70).run(seconds)
    assert list(plant.run(flow=flow, light=Light.APPROACHING).found) == causes


def test_the_margins_verdict_stands_between_samples_and_yields_to_the_cells_own_limit():
    plant = Plant(damage_c=80).run(4, cell=62, light=Light.APPROACHING)
    plant.run(after_s=0, cell=62)
    assert list(plant.found) == ["cell-hot", "cell-margin"]
    assert plant.found["cell-hot"].startswith("The sensor reads 62.0 °C")
    assert plant.found["cell-margin"].startswith("A lit cell comes to about 80.0 °C")


@pytest.mark.parametrize(
    ("changes", "lit"),
    [({}, False), ({"output_w": 500}, True), ({"coolant_temp": 34}, True),
     ({"coolant_temp": 34, "light": Light.NEAR}, False),
     ({"coolant_temp": 34, "pump_on": False}, False)],
)  # fmt: skip
def test_signs_of_stray_light_reach_their_rule(changes, lit):
    plant = Plant(electric_w=1000).run(5, after_s=20, **{"light": Light.DARK} | changes)
    assert ("stray-light" in plant.found) == lit


def test_a_frozen_sensor_is_no_sign_of_light():
    plant = Plant().run(8, coolant_temp=34).run(60, coolant_temp=34, light=Light.LIT)
    assert list(plant.found) == ["cell-frozen"]
    plant.run(5, after_s=20, coolant_temp=34, light=Light.DARK)
    assert list(plant.found) == ["cell-frozen"]


@pytest.mark.parametrize(("pump_on", "causes"), [(True, []), (False, ["stray-light"])])
def test_without_a_coolant_sensor_a_starting_pump_may_warm_the_receiver(pump_on, causes):
    dark = {"light": Light.DARK, "pump_on": pump_on}
    assert list(Plant(()).run(2, after_s=10, **dark).run(cell=46, **dark).found) == causes


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"cell": NAN, "coolant_temp": 30}, "cell-sensor"),
     ({"cell": 45, "coolant_temp": NAN}, "coolant-sensor")],
)  # fmt: skip
def test_the_last_reading_of_a_dead_sensor_is_no_sign_of_light(changes, cause):
    plant = Plant().run(4).run(6, after_s=20, light=Light.DARK, **changes)
    assert list(plant.found) == [cause]


@pytest.mark.parametrize(
    ("mohm_cm", "causes"),
    [(-0.01, ["resistivity-sensor"]), (0, ["coolant-conductive"]), (0.99, ["coolant-conductive"]),
     (1, []), (1.01, []), (100, []), (100.01, ["resistivity-sensor"]),
     (NAN, ["resistivity-sensor"])],
)  # fmt: skip
def test_resistivity(mohm_cm, causes):
    assert list(Plant().run().run(6, resistivity=mohm_cm).found) == causes


def test_low_resistivity_must_last_two_seconds():
    plant = Plant().run(resistivity=0.5).run(after_s=1.875, resistivity=0.5)
    assert plant.found == {}
    assert plant.run(after_s=0.125, resistivity=0.5).found == {
        "coolant-conductive": "The coolant's resistivity is 0.5 MΩ·cm; at least 1 is needed. "
        "Check the deioniser."
    }


def test_the_last_runs_doubt_of_the_meter_is_passed_on():
    sensors = Sensors(flow=DEVICE, cell_temp=[DEVICE])
    assert Interlocks(limits(), receiver(), sensors, REACTION, False, 0, True).flow.meter_lies


def test_the_time_in_the_beam_reaches_the_shutters_rule():
    plant = Plant(shutter_s=0.5).run(2, shutter_closed=True, in_beam_s=30)
    assert (plant.found, list(plant.run(shutter_closed=True, in_beam_s=1).found)) == (
        {},
        ["shutter-burnt"],
    )


def test_light_waits_for_a_block_that_has_overheated_to_cool():
    plant = Plant().run(4, cell=41, overheated=True)
    assert (plant.run(cell=41).rules.waiting_for(), plant.run().rules.waiting_for()) == (
        TOO_WARM,
        "",
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"cell": 31}, "sensors-disagree"), ({"cell": 41, "output_w": 0}, "no-load")],
)
def test_the_heat_balance_gets_its_inputs(changes, cause):
    plant = Plant(["coolant_temp"], electric_w=1000).run(4, cell=36)
    assert list(plant.run(61, light=Light.LIT, **changes).found) == [cause]
