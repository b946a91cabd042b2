"""The truth: time, sun, weather, mount and receiver. It knows nothing of the controller."""

from collections.abc import Iterable
from math import cos, exp, inf, radians, sin

from sim.plants.catalogue import model_of
from sim.plants.custom import Custom
from sim.plants.optical_axis import off_axis_deg
from sim.plants.settings import CustomPlant, Plant
from sim.plants.transient import Defects, Receiver
from sim.settings import SimSettings
from sim.tracer.spot import traced_spot
from sim.tracer.tables import light_tables
from sim.weather.conditions import Conditions, Weather
from sim.world.as_built import IDEAL, BuiltMount
from sim.world.faults import Fault, Schedule
from sim.world.mount import TrueMount
from sim.world.own_receiver import OwnReceiver
from sim.world.shutter import Shutter
from tracker.sky.precise_sun import SunPath

WEATHER_EVERY_S = 1.0
FLOW_LOW_FRACTION = 0.4
HEARTBEAT_DROPS_S = 2.0
CONDUCTIVE_MOHM_CM = 0.2
# Behind a light guide that is this good, no cell holds back its string.
EVEN_PEAK = 2.0
# The sine of the elevation at which the sun's upper edge sets.
SET_BELOW = -0.0047


def true_receiver(plant: Plant, zones: int, air_c: float) -> Receiver:
    if isinstance(plant, CustomPlant):
        own = Custom(plant)
        spot = traced_spot(own.optics, plant.peak_to_mean)
        optics = own.optics
        if (plant.peak_to_mean or inf) <= EVEN_PEAK:
            optics = optics._replace(wiring=optics.wiring._replace(cells=1, strings=1))
        return OwnReceiver(own, zones, air_c, light_tables(optics).light, spot)
    model = model_of(plant)
    return Receiver(model, zones, air_c, light_tables(model.optics).light)


class World:
    """The simulated plant. Whoever drives it calls `switch`, and `step` on the shafts.

    It has a UPS, a heartbeat relay and a shutter only if the settings have them.
    """

    def __init__(
        self,
        settings: SimSettings,
        weather: Weather,
        start_utc_s: float,
        axes_deg: tuple[float, float],
        faults: Iterable[Fault] = (),
        built: BuiltMount = IDEAL,
        seed: int = 0,
    ) -> None:
        self.settings = settings
        self.start_utc_s = start_utc_s
        self.elapsed_s = 0.0
        self.faults = Schedule(faults)
        self.mount = TrueMount(settings, built, axes_deg, self.faults, seed)
        self.azimuth, self.elevation = self.mount.azimuth, self.mount.elevation
        # A fan with no relay of its own is wired to the pump's.
        self.relays = {"pump": False}
        self.shutter = None
        if settings.shutter:
            self.shutter = Shutter(settings.shutter, "shutter-stuck" in self.faults.active)
        self._beat_s = -inf if settings.outputs.heartbeat else inf
        self._beam = 0.0
        self.flow_l_min = 0.0
        self.dni_w_m2, self.air_c, self._wind_m_s = weather.at(start_utc_s)
        self.receiver = true_receiver(settings.plant, len(settings.sensors.cell_temp), self.air_c)
        model = self.receiver.model
        self._pumped_l_min = model.flow_kg_s / model.kg_s_per_l_min
        self.peak_cell_c = self.air_c
        self._weather = weather
        self._weather_due_s = 0.0
        # The real air bends the light, not the air that the settings assume.
        air = settings.site.model_copy(update={"air_temp_c": self.air_c})
        self._sun = SunPath(air, lambda job: job())
        self._look()
        self._note_faults()

    @property
    def utc_s(self) -> float:
        return self.start_utc_s + self.elapsed_s

    @property
    def wind_m_s(self) -> float:
        return max(self._wind_m_s, self.faults.gust_m_s)

    @property
    def resistivity_mohm_cm(self) -> float:
        clean_mohm_cm = self.receiver.model.resistivity_mohm_cm
        spoilt = "coolant-conductive" in self.faults.active
        return min(clean_mohm_cm, CONDUCTIVE_MOHM_CM) if spoilt else clean_mohm_cm

    @property
    def pointing_error_deg(self) -> float:
        return off_axis_deg(self.sun_seen)

    def weather_after(self, ahead_s: float) -> Conditions:
        """With the gust that a fault holds now."""
        dni_w_m2, air_c, wind_m_s = self._weather.at(self.utc_s + ahead_s)
        return Conditions(dni_w_m2, air_c, max(wind_m_s, self.faults.gust_m_s))

    def lengthen_tick(self, until_s: float) -> None:
        """A long tick stands for many short ones, and each would have been a heartbeat."""
        self._beat_s = max(self._beat_s, until_s)

    def switch(self, name: str, on: bool) -> None:
        """Set one of the Pi's outputs."""
        if name == "heartbeat" and on is not self.relays.get(name):
            self._beat_s = self.elapsed_s
        self.relays[name] = on

    def hold(self, on: bool) -> None:
        """Set the board's output for the heartbeat relay, which has no timer of its own."""
        if self.settings.board_holds_relay:
            self._beat_s = inf if on else -inf

    def _note_faults(self) -> None:
        """Work out what has power, and what is wrong with the receiver."""
        active = self._noted = self.faults.active
        self._blackout = "mains-loss" in active and self.settings.switches.mains_lost is None
        self.pi_dead = self._blackout or "pi-dead" in active
        self.board_dead = self._blackout or "board-dead" in active
        self.board_unplugged = self.pi_dead or "board-unplug" in active
        self._supplied = not (self._blackout or "supply-loss" in active)
        self._mains = self._supplied and "mains-loss" not in active
        # An inverter that loses the mains takes no more power.
        loaded = self._mains and "load-lost" not in active
        self.receiver.defects = Defects("hot-spot-unsensed" in active, loaded, self.faults.paste)
        for shaft in (self.azimuth, self.elevation):
            shaft.powered = self._supplied and "motor-supply" not in active

    def advance_to(self, elapsed_s: float) -> None:
        """Keep steps to a tenth of a second if anything changes. Stop at `faults.next_change_s`."""
        dt_s, self.elapsed_s = elapsed_s - self.elapsed_s, elapsed_s
        if elapsed_s >= self._weather_due_s:
            self._weather_due_s = elapsed_s + WEATHER_EVERY_S
            self.dni_w_m2, self.air_c, self._wind_m_s = self._weather.at(self.utc_s)
        plant, active, relays = self.settings.plant, self.faults.active, self.relays
        if active is not self._noted:
            self._note_faults()
        # With no heartbeat, the relay bridges the pump and the fan, and releases the shutter.
        mains, bridged = self._mains, elapsed_s - self._beat_s > HEARTBEAT_DROPS_S
        wanted_l_min = 0.0
        if mains and (bridged or relays["pump"]) and "pump-stop" not in active:
            wanted_l_min = self._pumped_l_min * (FLOW_LOW_FRACTION if "flow-low" in active else 1.0)
        lag = exp(-dt_s / plant.pump_lag_s)
        self.flow_l_min = wanted_l_min + (self.flow_l_min - wanted_l_min) * lag
        fan = mains and (bridged or relays.get("fan", relays["pump"])) and "fan-stop" not in active
        light_w_m2 = self.dni_w_m2 * self.faults.mirror_share
        if self.shutter:
            held = self._supplied and not bridged and relays.get("shutter", False)
            beam = self._beam * light_w_m2 / self.settings.receiver.design_dni_w_m2
            self.shutter.advance(dt_s, held, "shutter-stuck" in active, beam)
        self.mount.rock(dt_s, self.wind_m_s)
        self._look()
        receiver, hot_spot = self.receiver, "hot-spot" in active
        through_l_min = 0.0 if "leak" in active else self.flow_l_min
        receiver.keep_up(dt_s, light_w_m2, self.air_c, self._wind_m_s, through_l_min, fan, hot_spot)
        if receiver.cell_c > self.peak_cell_c:
            self.peak_cell_c = receiver.cell_c
        if elapsed_s >= self.faults.next_change_s:
            self.faults.update(elapsed_s)
            self._note_faults()

    def _look(self) -> None:
        sun = self._sun.vector(self.start_utc_s + self.elapsed_s)
        if sun is None:
            raise RuntimeError("the world's sun is computed in line, so it cannot be late")
        self.sun = sun
        right, up, along = self.sun_seen = seen = self.mount.see(sun)
        if shift := radians(self.faults.mirror_shift_deg):
            seen = right, up * cos(shift) + along * sin(shift), along * cos(shift) - up * sin(shift)
        self.receiver.illuminate(seen if sun[2] > SET_BELOW else None)
        if self.shutter:
            self._beam = self.receiver.on_cell_fraction
            if (passes := self.shutter.passes) < 1:
                self.receiver.dim(passes)
