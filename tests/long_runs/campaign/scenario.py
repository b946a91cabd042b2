"""A random plant, site, sky, operator and faults, all from one seed."""

import math
from dataclasses import dataclass
from random import Random

from sim.weather.conditions import Conditions
from sim.world.as_built import IDEAL, as_built, rough
from sim.world.faults import AXES, NAMES, ON_AXES, Fault
from tests.long_runs.campaign.hardware import accepted_plant
from tests.support import beside_the_sun, utc_s
from tracker.messages.commands import Command
from tracker.sky.rough_sun import rough_sun

YEAR_START_S = utc_s("2027-01-01T00:00Z")
# The sun's elevation at the start. Noon, dawn, dusk and night each get their share.
ANY_HOUR = [(6, 90)] * 5 + [(75, 90), (75, 90), (4, 6), (-90, 5)]
FULL_SUN = [(14, 90)] * 3 + [(75, 90)]


class Clouds:
    """Sun and shade in turns, with edges a few seconds wide."""

    def __init__(self, random, site, strong):
        self._site = site
        self._dni_w_m2 = random.choice([1100, random.uniform(300, 1100)])
        self._air_c = random.uniform(-15, site.air_max_c)
        self._wind_m_s = random.uniform(0, 8)
        self._cover = random.choice([-9, -9, random.uniform(-1, 0.5)])
        if strong:
            self._dni_w_m2 = random.choice([1100, random.uniform(900, 1100)])
            self._air_c = random.choice([site.air_max_c, *[random.uniform(20, site.air_max_c)] * 3])
            self._cover = -9
        self._waves = [(random.uniform(20, 400), random.uniform(0, 7)) for _ in range(3)]

    def at(self, utc_s):
        wave = sum(math.sin(math.tau * utc_s / period_s + phase) for period_s, phase in self._waves)
        clear = max(0.0, min(1.0, 3 * (wave - self._cover)))
        height = max(0.0, min(1.0, rough_sun(self._site, utc_s).elevation_deg / 12))
        return Conditions(self._dni_w_m2 * clear * height, self._air_c, self._wind_m_s)


@dataclass
class Scenario:
    """With `lit_for_s`, the receiver starts warm, and the other times count from when the light
    has been on it for that long."""

    seed: int
    settings: object
    weather: Clouds
    start_utc_s: float
    axes_deg: tuple | None
    faults: list
    commands: list  # (seconds, Command), in order
    built: object = IDEAL
    lit_for_s: float = 0.0
    refused: int = 0


def draw(seed, profile=None):
    random = Random(f"{profile} {seed}")
    settings, _, refused = accepted_plant(random, profile, has_board=seed % 4 == 1)
    # Most plants that have drawn 12-bit encoders get the rest of the rough mount too.
    crooked, share = (rough, 0.7) if settings.elevation.coarse_deg else (as_built, 0.3)
    built = crooked(seed) if random.random() < share else IDEAL
    kind = random.choices(["coolant", "on the sun", "anywhere"], [30, 45, 25])[0]
    if kind == "anywhere":
        start_utc_s = _start(random, settings.site, random.choice(ANY_HOUR))
        axes_deg, lit_for_s = _anywhere(random, settings, start_utc_s), 0.0
        # Slower axes need longer to get into every state.
        window_s = min(300, 300 / settings.elevation.speed_deg_s)
        first_s = random.choice([0.0, *(random.uniform(0, window_s) for _ in range(5))])
    else:
        start_utc_s = _start(random, settings.site, random.choice(FULL_SUN))
        azimuth_deg, _ = beside_the_sun(settings, start_utc_s)
        axes_deg = azimuth_deg, max(0.0, rough_sun(settings.site, start_utc_s).elevation_deg)
        lit_for_s, window_s, first_s = random.uniform(25, 45), 30.0, random.uniform(0, 1)
    weather = Clouds(random, settings.site, strong=kind == "coolant" or random.random() < 0.4)
    faults, commands = [Fault("pump-stop", first_s, random.uniform(15, 30))], []
    if kind != "coolant":
        faults = [_fault(random, settings, first_s)]
        if random.random() < 0.3:
            gap_s = random.choice([0, random.uniform(0, 5), random.uniform(0, 60)])
            faults.append(_fault(random, settings, first_s + gap_s))
        for _ in range(random.choice([0, 0, 1, 2, 4] if kind == "anywhere" else [0, 0, 0, 1])):
            commands.append((random.uniform(0, window_s), _command(random)))
        commands.sort(key=lambda pair: pair[0])
    return Scenario(
        seed, settings, weather, start_utc_s, axes_deg, faults, commands, built, lit_for_s, refused
    )


def _anywhere(random, settings, start_utc_s):
    place = random.random()
    if place < 0.55:
        return beside_the_sun(settings, start_utc_s)
    axes = (settings.azimuth, settings.elevation)
    return tuple(random.uniform(*axis.usable_deg) for axis in axes) if place < 0.75 else None


def _start(random, site, elevations_deg):
    low_deg, high_deg = elevations_deg
    times_s = [YEAR_START_S + random.uniform(0, 365 * 86400) for _ in range(300)]
    fitting = (s for s in times_s if low_deg < rough_sun(site, s).elevation_deg < high_deg)
    return next(fitting, None) or max(times_s[:20], key=lambda s: rough_sun(site, s).elevation_deg)


def _command(random):
    name = random.choice(
        ["track", "track", "off-sun", "park", "stow", "move", "move", "stop", "reset", "reset"]
    )
    if name == "move":
        return Command(name, random.uniform(0, 360), random.uniform(-5, 92))
    return Command(name)


def _fault(random, settings, start_s):
    names = [name for name in NAMES if name not in _not_fitted(settings)]
    # What the board is for, and its own faults, come in a third of its draws.
    name = random.choice(names + ["board-dead", "board-unplug", "pi-dead"] * 6 * settings.has_board)
    # One in twenty-five lasts long enough for the sun to reach a dish that stands still.
    low_s, high_s = random.choices([(0.2, 3), (5, 60), (100, 400), (2000, 4000)], [4, 10, 10, 1])[0]
    fault = Fault(name, start_s, random.uniform(low_s, high_s))
    if name == "limit-switch":
        fitted = [axis for axis in AXES if getattr(settings.switches, f"{axis}_max")]
        return fault._replace(axes=(random.choice(fitted),))
    if name in ("restart", "hang"):
        return fault._replace(duration_s=random.choice([5.0, random.uniform(0.5, 30)]))
    if name in ON_AXES:
        return fault._replace(axes=random.choice([ON_AXES[name], AXES[:1], AXES[1:]]))
    if name == "gust":
        return fault._replace(number=random.uniform(13, 35))
    if name == "sun-sensor-offset":
        return fault._replace(number=random.uniform(-5, 5))
    if name == "encoder-slip":
        return fault._replace(number=random.choice([-1, 1]) * random.uniform(0.2, 30))
    if name == "mirror-dew":
        return fault._replace(number=random.random())
    if name == "paste-aged":
        return fault._replace(number=random.uniform(1, 3))
    if name == "mirror-shift":
        return fault._replace(number=random.uniform(-6, 6))
    if name == "pause":
        pause_s = 10 ** random.uniform(-2.3, 0.6)
        return fault._replace(number=pause_s, duration_s=min(60, fault.duration_s))
    if name == "clock-step":
        return fault._replace(number=random.choice([-1, 1]) * 10 ** random.uniform(0.5, 5))
    return fault


def _not_fitted(settings):
    needs = {
        "gust": "wind",
        "wind-sensor-dead": "wind",
        "coolant-conductive": "resistivity",
        "sun-sensor-offset": "sun",
    }
    absent = [name for name, sensor in needs.items() if not getattr(settings.sensors, sensor)]
    if not settings.switches.azimuth_max:
        absent.append("limit-switch")
    if not settings.has_board:
        absent += ["board-dead", "board-unplug"]
    return absent if settings.shutter else [*absent, "shutter-stuck"]
