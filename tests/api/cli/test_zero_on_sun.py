"""Where `set-zero --on-sun` takes the axes to be."""

import pytest

from api.commissioning import zero
from api.errors import InputError
from tests.support import settings_with, site, utc_s

# At this moment, the sun is at azimuth 265.0° and elevation 50.3°.
LAS_VEGAS, AFTERNOON = site(36.11, -115.14), "2027-06-21T14:40-08:00"


@pytest.fixture
def on_axes(monkeypatch):
    def run(near_deg=None, when=AFTERNOON, doubt="", **azimuth):
        monkeypatch.setattr(zero.time, "time", lambda: utc_s(when))
        monkeypatch.setattr(zero, "clock_doubt", lambda _: doubt)
        return zero.sun_on_axes(settings_with(site=LAS_VEGAS, azimuth=azimuth), near_deg)

    return run


def test_the_turn_follows_from_the_travel_or_from_the_cables(on_axes):
    assert on_axes(min_deg=0) == on_axes(250) == pytest.approx((265, 50), abs=1)
    assert on_axes(-60).azimuth_deg == pytest.approx(-95, abs=1)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "--near -9. or --near 26."),
        ({"near_deg": 90}, "twist of the dish's cables"),
        ({"near_deg": float("nan")}, "twist of the dish's cables"),
        ({"min_deg": 0, "max_deg": 200}, "cannot point"),
        ({"when": "2027-06-21T23:00-08:00"}, "cannot point"),
        ({"doubt": "The clock is wrong."}, "The clock is wrong"),
    ],
)
def test_no_zero_is_guessed(on_axes, given, words):
    with pytest.raises(InputError, match=words):
        on_axes(**given)
