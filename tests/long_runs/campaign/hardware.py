"""A random plant: any profile, with other gears, sensors and parts. `check` must accept it."""

from sim.facts import plant_budget
from sim.plants.choices import BOX, EXCHANGER, TOWER
from sim.settings import SimSettings
from tests.drawn_plants import described_plant
from tests.small_dish import bare_dish
from tests.support import settings_with
from tracker.budget.too_slow import why_too_slow
from tracker.settings.errors import SettingsError
from tracker.settings.file import overlay, profile_table
from tracker.settings.tables import CUSTOM

# The real wait is half an hour; a field case covers that.
CALM_S = 90
MASS_KEYS = {"nipc": "block_j_k", "dish": "plate_j_k"}
# The plants that burn quickly, and those of builders, get most of the runs.
PROFILES = (*["nipc"] * 5, *["dish"] * 4, "linear", "microchannel", *[CUSTOM] * 6)
SYSTEMS = {"nipc": [TOWER], "dish": [BOX, EXCHANGER]}
DEVICE_TABLES = ("azimuth", "elevation", "buses", "sensors", "switches", "outputs")


def accepted_plant(random, profile=None, has_board=False):
    """Return the settings, their budget, and how many draws were refused before them."""
    profile = profile or random.choice(PROFILES)
    # A third are in the tropics, where the sun passes overhead.
    reach_deg = random.choice([24, 90, 90])
    site = {
        "latitude_deg": random.uniform(-reach_deg, reach_deg),
        "longitude_deg": random.uniform(-180, 180),
        "air_max_c": random.uniform(30, 50),
    }
    systems = SYSTEMS.get(profile, [])
    chosen = {each.key: each.name for each in systems if random.random() < 0.15}
    for refused in range(5000):
        base = _own_plant(random) if profile == CUSTOM else {"plant": chosen}
        try:
            stock = settings_with(profile, site=site, **base)
            tables = overlay(base, _tables(random, stock))
            if has_board:
                _board(random, stock, tables)
            settings = settings_with(profile, site=site, **tables)
        except SettingsError:
            continue
        if not ((budget := plant_budget(settings)).objections or any(why_too_slow(settings))):
            return settings, budget, refused
    raise AssertionError("check refuses every plant")


def _own_plant(random):
    """With the many devices of the NIPC, or with the few of the small dish."""
    nipc, plant = profile_table(SimSettings, {"profile": "nipc"}), described_plant(random)
    devices = nipc
    if random.random() < 0.6:
        travel = {"azimuth": (-120, 300), "elevation": (-5, 92)}
        axes = {name: {"min_deg": low, "max_deg": high} for name, (low, high) in travel.items()}
        devices = bare_dish(False, buses={"weather": nipc["buses"]["weather"]}, **axes)
    meter = {"flow": {"per_hz": plant["flow_l_min"] / 30}}
    return overlay(
        {name: devices[name] for name in DEVICE_TABLES}, {"plant": plant, "sensors": meter}
    )


def _tables(random, stock):
    tables = {name: {} for name in ("sensors", "switches", "outputs", "plant", "tracking")}
    tables["limits"] = {"wind_calm_s": CALM_S}
    tables["recovery"] = {"enabled": random.random() < 0.5}
    for change, share in CHANGES.items():
        if random.random() < share:
            change(random, stock, tables)
    for name in ("coolant_temp", "wind", "dni", "sun"):
        if random.random() < 0.1:
            tables["sensors"][name] = False
    for group, name in (("switches", "mains_lost"), ("outputs", "heartbeat")):
        if random.random() < 0.15:
            tables[group][name] = False
    return tables


def _drives(random, stock, tables):
    for name in ("azimuth", "elevation"):
        speed_deg_s = random.choice([0.5, 1, 1.5, 2, 3, 5])
        tables.setdefault(name, {}).update(
            speed_deg_s=speed_deg_s,
            accel_deg_s2=speed_deg_s * random.uniform(1, 4),
            gear_ratio=random.choice([40, 60, 120, 620]),
            microsteps=random.choice([4, 8, 16]),
        )
        # The simulator's pulses are never late, so keep to a rate that the budget believes.
        axis = tables[name]
        while axis["speed_deg_s"] * axis["gear_ratio"] * axis["microsteps"] * 200 / 360 > 4000:
            axis["microsteps"] //= 2
    tables["plant"]["motor_pull_in_share"] = random.uniform(0.5, 0.95)


def _encoders(random, stock, tables):
    on_modbus = stock.azimuth.encoder.driver == "modbus" or random.random() < 0.5
    register = {"driver": "modbus", "bus": "encoders", "type": "u16"}
    register["counts_per_turn"] = random.choice([4096, 16384])
    for address, name in enumerate(("azimuth", "elevation"), start=1):
        encoder = register | {"address": address} if on_modbus else {"bits": 12}
        tables.setdefault(name, {})["encoder"] = encoder
    if on_modbus:
        tables["buses"] = {"encoders": {"baud": random.choice([9600, 38400])}}


def _home_switch(random, stock, tables):
    tables.setdefault("azimuth", {})["home_deg"] = random.uniform(0, 180)
    tables["sensors"]["sun"] = False  # Its bus gives up a pin.
    ends = {"azimuth_min": {"pin": 19}, "azimuth_max": {"pin": 20}}
    tables["switches"].update(ends, azimuth_home={"pin": 2})


def _alarm(random, stock, tables):
    tables["switches"]["elevation_max"] = False
    tables["outputs"]["alarm"] = {"pin": 26}


def _meter(random, stock, tables):
    flow_l_min = stock.limits.flow_nominal_l_min
    tables["sensors"]["flow"] = {"per_hz": flow_l_min / 10 ** random.uniform(-0.2, 2)}
    if random.random() < 0.25:
        register = {"bus": "weather", "address": 9, "register_address": 0, "scale": 0.01}
        tables["sensors"]["flow"] = {"driver": "modbus", **register}
    tables["plant"]["pump_lag_s"] = random.choice([0.02, 0.2, 0.5, 2])
    tables["limits"]["flow_low_s"] = random.choice([0.2, 0.8, 1.5])


def _thermometers(random, stock, tables):
    probes = range(random.choice([1, 1, 3]))
    if random.random() < 0.5:
        cells = [{"driver": "ds18b20", "device": f"28-00000000000{n}"} for n in probes]
    else:
        cells = [{"driver": "iio-thermocouple", "device": f"spi0.{n + 2}"} for n in probes]
        tables["plant"]["sensor_lag_s"] = random.uniform(0.2, 8)
    tables["sensors"]["cell_temp"] = cells


def _mass(random, stock, tables):
    if key := MASS_KEYS.get(stock.profile):
        capacity_j_k = stock.receiver.heat_capacity_j_k * 2 ** random.uniform(-1.5, 2)
        tables["plant"][key] = capacity_j_k
        # Some owners leave the profile's figure in [receiver].
        if random.random() < 0.7:
            tables["receiver"] = {"heat_capacity_j_k": capacity_j_k}


def _warm_coolant(random, stock, tables):
    if stock.profile not in ("nipc", CUSTOM) and EXCHANGER not in stock.plant.systems:
        tables["plant"]["inlet_c"] = random.uniform(20, 52)


def _optics(random, stock, tables):
    tables["plant"]["slope_error_mrad"] = random.choice([0, 0.3, 1])
    if stock.profile == "nipc":
        tables["plant"].update(cells=100, bypass_diodes=random.random() < 0.5)


def _park(random, stock, tables):
    tables["tracking"].update(
        park_azimuth_deg=random.uniform(0, 360),
        park_elevation_deg=random.uniform(0, 90),
        off_sun_deg=random.choice([6, 10, 15]),
    )


def _shutter(random, stock, tables):
    tables["outputs"]["shutter"] = {"pin": 21}
    tables["switches"].update(azimuth_min=False, elevation_min=False, shutter_closed={"pin": 19})
    tables["shutter"] = {"close_s": random.choice([0.2, 0.5, 1, 3])}
    if random.random() < 0.4:
        tables["shutter"]["stands_s"] = random.choice([5, 20, 60])


def _board(random, stock, tables):
    for name in ("azimuth", "elevation"):
        tables[name] = {**tables.get(name, {}), "drive": {"driver": "board"}}
    meter = {"driver": "pulse", "per_hz": stock.sensors.flow.per_hz}
    meter |= tables["sensors"].get("flow", {})
    if meter["driver"] == "pulse" and random.random() < 0.5:
        tables["sensors"]["flow"] = {"driver": "board", "per_hz": meter["per_hz"]}
    # Most owners let the board hold the relay, and some keep their timer relay.
    if tables["outputs"].get("heartbeat") is not False:
        tables["outputs"]["heartbeat"] = {"pin": 18} if random.random() < 0.2 else {}


# Each change, and the share of the draws that have it.
CHANGES = {
    _drives: 0.5,
    _encoders: 0.25,
    _home_switch: 0.08,
    _alarm: 0.3,
    _meter: 0.4,
    _thermometers: 0.35,
    _mass: 0.35,
    _warm_coolant: 0.2,
    _park: 0.3,
    _shutter: 0.25,
    _optics: 0.15,
}
