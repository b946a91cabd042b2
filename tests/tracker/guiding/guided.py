"""A guide on a dish that is always on its target, under a sun that stands still."""

from types import SimpleNamespace

from safety.readings import Sample
from tracker.guiding.guide import Guide
from tracker.pointing.sun_locator import SunLocator
from tracker.settings.file import from_table
from tracker.settings.tables import Settings
from tracker.sky.geometry import apart_deg
from tracker.storage.memory import Memory

START_S = 100_000.0
# At Kuala Lumpur the sun is 38° up.
UTC_S = 1_803_866_400.0
NIPC = from_table(Settings, {"profile": "nipc"})


def nipc(**tables):
    changed = {name: getattr(NIPC, name).model_copy(update=tables[name]) for name in tables}
    return NIPC.model_copy(update=changed)


def locator_at(utc_s=UTC_S, settings=NIPC):
    clock = SimpleNamespace(boot_id="boot", utc_s=lambda: utc_s, synchronised=lambda: True)
    return SunLocator(settings, clock, lambda job: None, Memory(wish="track"))


def trim_deg(locator):
    locator.read(START_S, {})
    return apart_deg(locator.sun_vector, locator.aim_vector, locator.sun)


class Guided:
    """The sensor sees the sun `sun_deg` from where the model has it. Times step by 0.5 s."""

    def __init__(self, sun_deg=(0, 0), sensor=True, suspect=False, calibrated=False, **tables):
        self.sun_deg, self.signal, self.lit, self.now_s = sun_deg, 1000.0, False, START_S
        self.behind_deg = self.rough_deg = 0.0
        self.settings, self.locator = nipc(**tables), locator_at()
        self.events, self.errors, self.sightings = [], [], []
        self.interlocks = SimpleNamespace(
            dni_w_m2=900.0,
            channels={"wind": SimpleNamespace(value=4.0, valid=True)},
            temperature=SimpleNamespace(hottest_c=30.0),
        )
        self.power = SimpleNamespace(valid=True, value=0.0)
        keeper = SimpleNamespace(
            model_number=int(calibrated),
            calibrating=True,
            verdict="better",
            add_error=lambda *error: self.errors.append(error),
            add_sighting=self.sightings.append,
        )
        corners = [(-1, 1), (1, 1), (-1, -1), (1, -1)] * sensor
        self.guide = Guide(
            self.settings,
            [SimpleNamespace(latest=lambda at=at: self._quadrant(*at)) for at in corners],
            self.locator,
            self.interlocks,
            SimpleNamespace(power=self.power, receiver_is_lit=lambda: self.lit),
            keeper,
            SimpleNamespace(add=lambda *event: self.events.append(event)),
            suspect,
        )
        self.guide.begin(self.now_s)

    @property
    def trim_deg(self):
        return trim_deg(self.locator)

    def _quadrant(self, right, up):
        across, above = (deg / 3 for deg in self._off_deg)
        in_view = max(abs(across), abs(above)) <= 1
        share = (1 + right * across) * (1 + up * above) / 4
        return Sample(self.signal * share * in_view, self.now_s)

    def run(self, glimpses, on_target=True, every_s=0.5):
        for _ in range(glimpses):
            self.now_s += every_s
            (right_deg, up_deg), offset = self.trim_deg, self.guide.offset or (0, 0)
            self._off_deg = (
                self.sun_deg[0] - right_deg - offset[0],
                self.sun_deg[1] - up_deg - offset[1] + self.behind_deg,
            )
            self.power.value = max(0.0, 3 - max(map(abs, self._off_deg))) * self.interlocks.dni_w_m2
            pose = self.locator.aim._replace(elevation_deg=self.locator.aim[1] - self.behind_deg)
            self.guide.update(pose, on_target, self.rough_deg, self.now_s)
        return self

    def until(self, state, most=2000):
        """Return the number of glimpses that it took."""
        for glimpses in range(1, most):
            if self.run(1).guide.state == state:
                return glimpses
        return None

    def sees(self, *sun_deg):
        self.sun_deg = sun_deg
        return self
