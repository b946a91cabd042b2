"""The faults that the demo's dashboard can switch on and off."""

from api.web.channel import Message
from sim.world.faults import parse_fault
from sim.world.world import World
from tracker.messages.commands import Outcome

# As written after --fault, and what a newcomer reads.
OFFERED = {
    "pump-stop": "Stop the pump",
    "flow-low": "Throttle the flow",
    "fan-stop": "Stop the fan",
    "temp-open": "Cut a cell sensor's wire",
    "gust=25": "Blow a gale of 25 m/s",
    "jam-azimuth": "Jam the azimuth axis",
    "estop": "Press the emergency stop",
    "mains-loss": "Cut the mains",
    "restart": "Kill the controller for 5 s",
}
# The answer must get out before the controller dies.
RESTART_AFTER_S = 1.0


class DemoPanel:
    def __init__(self, world: World, speed: float) -> None:
        self._world = world
        self._speed = speed
        self._offered = {}
        # Without these parts, the controller could not tell that the button was pressed.
        needs = {"gust": world.settings.sensors.wind, "estop": world.settings.switches.estop}
        for text, label in OFFERED.items():
            fault = parse_fault(f"{text}@0")
            if needs.get(fault.name, True):
                self._offered[fault.name] = (fault, label)

    def faults(self) -> list[Message]:
        return [
            {"name": name, "label": label, "active": name in self._world.faults.active}
            for name, (_, label) in self._offered.items()
        ]

    def switch(self, name: str, active: bool) -> Outcome:
        if name not in self._offered:
            return Outcome(False, f"This plant has no part that the fault {name} could strike.")
        schedule, now_s = self._world.faults, self._world.elapsed_s
        # What --fault has planned for later stays planned.
        schedule.faults = [f for f in schedule.faults if f.name != name or f.start_s > now_s]
        if active:
            fault = self._offered[name][0]._replace(start_s=now_s)
            if name == "restart":
                fault = fault._replace(
                    start_s=now_s + RESTART_AFTER_S * self._speed,
                    duration_s=fault.duration_s * self._speed,
                )
            schedule.faults.append(fault)
        schedule.update(now_s)
        return Outcome(True, f"The simulated fault {name} is {'on' if active else 'off'}.")
