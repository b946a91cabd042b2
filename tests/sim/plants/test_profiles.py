"""Each profile with the real controller, and a user's changes to one."""

import pytest

from sim.facts import CAUTIOUS, optimistic_facts, plant_budget, receiver_facts
from tests.support import Sky, Story, settings_with
from tracker.settings.errors import SettingsError
from tracker.settings.file import profile_names

NOON = {
    "dish": "2027-06-21T11:40-08:00",
    "linear": "2027-06-21T12:00Z",
    "microchannel": "2027-06-21T10:00Z",
}


@pytest.mark.parametrize("profile", profile_names())
def test_a_profiles_facts_are_its_models_or_more_cautious(profile):
    settings = settings_with(profile)
    facts = receiver_facts(settings)
    for key, stated in settings.receiver:
        if key in CAUTIOUS:
            assert CAUTIOUS[key] * (stated - getattr(facts, key)) >= 0, key
        elif stated != getattr(facts, key):
            assert stated == pytest.approx(getattr(facts, key), rel=0.01), key


@pytest.mark.parametrize("profile", profile_names())
def test_the_safety_budget_holds(profile):
    assert plant_budget(settings_with(profile)).objections == []


@pytest.mark.parametrize(("profile", "within_s"), [("dish", 5), ("linear", 4), ("microchannel", 4)])
@pytest.mark.parametrize("air_c", [-20, 42])
def test_it_tracks_in_the_strongest_sun_and_survives_a_pump_stop(profile, within_s, air_c):
    story = Story(NOON[profile], profile=profile, sky=Sky(1100, air_c), axes_deg="beside the sun")
    # In hot air, the dish waits until its loop has cooled.
    story.reach("tracking", 420)
    story.run(150)
    assert story.tripped == []
    assert story.seconds_to_dark("pump-stop", 20) <= within_s
    assert story.world.peak_cell_c < 90


def test_a_hot_spot_on_the_dish_trips_before_the_dish_is_too_warm_to_get_away():
    story = Story.tracking(NOON["dish"], profile="dish").fault("hot-spot").run(30)
    assert story.tripped == ["cell-margin", "cell-hot"]
    assert not story.lit


def test_conductive_water_takes_the_dish_off_the_sun():
    story = Story.tracking(NOON["dish"], profile="dish")
    assert story.seconds_to_dark("coolant-conductive", 20) <= 8
    assert story.trips == ["coolant-conductive"]


def test_check_passes_the_dish_and_warns_of_two_faults(sunward, tmp_path):
    file = tmp_path / "dish.toml"
    file.write_text('profile = "dish"\nsite = {latitude_deg = 36, longitude_deg = -115}')
    found = sunward(f"check --config {file} --json").json
    assert found["safe"]
    assert [warning[:10] for warning in found["warnings"]] == ["Two faults"]


def test_a_line_escapes_across_itself_and_stays_dark_with_the_azimuth_jammed():
    story = Story.tracking("2027-06-21T09:00Z", profile="linear").fault("jam-azimuth")
    assert story.seconds_to_dark("pump-stop", 300) <= 4


def test_check_warns_of_a_plant_that_outgrows_its_receiver_table(sunward, tmp_path):
    file = tmp_path / "own.toml"
    file.write_text(
        'profile = "microchannel"\nsite = {latitude_deg = 30, longitude_deg = 31}\nplant.suns = 15'
    )
    result = sunward(f"check --config {file} --json")
    keys = [warning.split()[0] for warning in result.json["warnings"]]
    assert keys == ["receiver.heat_w", "receiver.cell_above_sensor_k", "receiver.working_c"]
    assert "Warning: receiver.heat_w = 134 is more optimistic than the 200.4" in result.err


def test_the_figure_in_a_warning_ends_the_warning():
    def warnings(**receiver):
        return optimistic_facts(settings_with(receiver=receiver))

    assert "than the 5.181 " in warnings(dark_deg=5.18)[0]
    assert warnings(dark_deg=5.181) == []


@pytest.mark.parametrize(
    ("profile", "plant", "message"),
    [
        ("dish", {"coolant": "beer"}, 'plant.coolant = "beer" is wrong; allowed: "water", '),
        ("dish", {"water_l": 3}, "plant.water_l = 3: there is no such key"),
        ("linear", {"sun": 3}, "did you mean suns?"),
        ("microchannel", {"channels": 200}, "a whole number, at least 26, at most 104"),
        ("nipc", {"focal_m": float("nan")}, "plant.focal_m = NaN is wrong"),
        ("nipc", {"profile": "dish"}, "plant.profile must be left out"),
        ("nipc", 3, "plant = 3 is wrong; allowed: a table"),
    ],
)
def test_a_wrong_plant_table_is_explained(profile, plant, message):
    with pytest.raises(SettingsError) as error:
        settings_with(profile, plant=plant)
    assert message in str(error.value)
