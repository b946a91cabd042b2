"""What a person can do to the rig: press, warm, light, unplug, cover, cut, and look."""

import difflib
from collections.abc import Callable

from sim.rig.errors import RigError
from sim.world.faults import Fault
from sim.world.probes import Probe, Silent
from sim.world.world import World
from tracker.settings.fitted import fitted_sensors

# Each action, and the one that undoes it.
UNDONE_BY = {
    "press": "release",
    "warm": "cool",
    "light": "shade",
    "unplug": "plug",
    "cover": "uncover",
    "cut": "restore",
}
# A hand warms a probe by this much, and this fast. A torch adds this much to a photodiode.
HAND_K, HAND_K_S = 6.0, 3.0
TORCH_W_M2 = 200.0
# The fault that cutting each supply is.
SUPPLIES = {
    "pump": "pump-stop",
    "fan": "fan-stop",
    "motors": "motor-supply",
    "mains": "mains-loss",
    "board": "board-dead",
}


class Hands:
    """Parts have the names of their settings, as `sunward doctor` shows them."""

    def __init__(self, world: World) -> None:
        settings = world.settings
        sensors = {each.key: each.quantity for each in fitted_sensors(settings.sensors)}
        switches = [f"switches.{name}" for name, fitted in settings.switches if fitted]
        self.parts = {
            "press": switches,
            "warm": [key for key, quantity in sensors.items() if quantity.endswith("_temp")],
            "light": [key for key, quantity in sensors.items() if quantity == "sun"],
            "unplug": [
                *switches,
                *sensors,
                *(f"outputs.{name}" for name, fitted in settings.outputs if fitted),
                *(f"{a}.{part}" for a in ("azimuth", "elevation") for part in ("encoder", "drive")),
                *(f"buses.{name}" for name in settings.buses),
                *(("board.cable", "board.capacitor") if settings.has_board else ()),
            ],
            "cover": ["mirrors"],
            "cut": [name for name in SUPPLIES if name != "board" or settings.has_board],
        }
        self._world = world
        # Each action and part, with the fault that stands for it, if one does.
        self._doing: dict[tuple[str, str], Fault | None] = {}
        # For each probe that was touched: when the hand came or went, and the warmth then.
        self._warmed: dict[str, tuple[float, float]] = {}

    def does(self, action: str, part: str) -> bool:
        return (action, part) in self._doing

    def do(self, verb: str, name: str) -> str:
        """Return the part's full name. Doing a thing twice is the same as doing it once."""
        action = next((a for a, undo in UNDONE_BY.items() if verb in (a, undo)), None)
        if action is None:
            verbs = ", ".join(word for pair in UNDONE_BY.items() for word in pair)
            raise RigError(f"There is no action {verb!r}. Allowed: look, {verbs}.")
        part, world = self._find(verb, name, self.parts[action]), self._world
        if action == "warm":
            self._warmed[part] = world.elapsed_s, self._warmth_k(part)
        if fault := self._doing.pop((action, part), None):
            world.faults.faults.remove(fault)
        if verb == action:
            self._doing[action, part] = fault = self._fault(action, part)
            world.faults.faults += [fault] if fault else []
        world.faults.update(world.elapsed_s)
        return part

    def through(self, key: str, probe: Probe) -> Probe:
        """The probe, with whatever is being done to it."""

        def handled() -> float:
            if self.does("unplug", key):
                raise Silent("it is unplugged")
            return probe() + self._warmth_k(key) + TORCH_W_M2 * self.does("light", key)

        return handled

    def or_pressed(self, key: str, is_active: Callable[[], bool]) -> Callable[[], bool]:
        return lambda: self.does("press", key) or is_active()

    def look(self) -> dict[str, object]:
        """The truth that a person could see, or measure with a level and a bucket."""
        world = self._world
        return {
            "azimuth_deg": round(world.azimuth.angle_deg, 2),
            "elevation_deg": round(world.elevation.angle_deg, 2),
            "off_sun_deg": round(world.pointing_error_deg, 2),
            "light_on_cells": round(world.receiver.on_cell_fraction * world.faults.mirror_share, 3),
            "cell_c": round(world.receiver.cell_c, 1),
            "flow_l_min": round(world.flow_l_min, 2),
            "shutter_open": world.shutter and round(world.shutter.open_share, 2),
            "relays": {name: on for name, on in world.relays.items() if name != "heartbeat"},
            "doing": [f"{action} {part}" for action, part in self._doing],
        }

    def _fault(self, action: str, part: str) -> Fault | None:
        now_s = self._world.elapsed_s
        if action == "cover":
            return Fault("mirror-dew", now_s, number=0.0)
        if action == "cut":
            return Fault(SUPPLIES[part], now_s)
        if part == "board.cable":
            return Fault("board-unplug", now_s)
        axis = part.removesuffix(".drive")
        return Fault(f"jam-{axis}", now_s) if axis in ("azimuth", "elevation") else None

    def _warmth_k(self, key: str) -> float:
        since_s, then_k = self._warmed.get(key, (0.0, 0.0))
        change_k = HAND_K_S * (self._world.elapsed_s - since_s)
        if self.does("warm", key):
            return min(HAND_K, then_k + change_k)
        return max(0.0, then_k - change_k)

    @staticmethod
    def _find(verb: str, name: str, parts: list[str]) -> str:
        """The end of a name is enough, and the only probe of a list needs no number."""
        wanted = name.lower().replace("-", "_")
        fitting = [
            part
            for part in parts
            if any(
                f".{form.lower().replace('-', '_')}".endswith(f".{wanted}")
                for form in (part, part.partition("[")[0])
            )
        ]
        if len(fitting) == 1 or (not name and parts == ["mirrors"]):
            return (fitting or parts)[0]
        if not parts:
            raise RigError(f"This plant has nothing to {verb}.")
        if fitting or not name:
            raise RigError(f"Say which part to {verb}: {', '.join(fitting or parts)}.")
        hint = "".join(f" Did you mean {p}?" for p in difflib.get_close_matches(name, parts, n=1))
        raise RigError(f"There is no {name!r} to {verb}.{hint} Allowed: {', '.join(parts)}.")
