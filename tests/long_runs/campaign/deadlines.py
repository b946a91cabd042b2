"""When each fault must have taken the light off, from the settings and the truth alone."""

import math

# A drive fault has begun to matter once it has cost the axis this much.
LOST_DEG = 1.5
# A sensor that reads zero is wrong once the truth is this far from that.
WRONG_K = 5.0
# The light is weak enough, under this, for a thermometer to stand still.
LIT_W_M2 = 250.0
# With an axis out of action, or its angle in doubt, the other may have far to go.
ONE_AXIS_S = 90.0
AXIS_FAULTS = {
    "jam-azimuth",
    "jam-elevation",
    "driver-alarm",
    "limit-switch",
    "encoder-frozen",
    "encoder-slip",
    "dir-wire",
    "motor-supply",
    "supply-loss",
    "pulses-stop",
    "board-dead",
}
# These make an escape slower, or start it from a wrong idea of where the sun is.
SLOWING = {
    "motor-drag",
    "pause",
    "serial-unplug",
    "encoder-garbage",
    "clock-step",
    "sun-sensor-offset",
    "mirror-shift",
}


def notice_s(fault, settings, promised):
    """How long the controller may take to notice it; infinite if it need not leave the sun."""
    limits, shutter = settings.limits, settings.shutter
    flow_s, lag_s = promised.races[0].detect_s, settings.plant.pump_lag_s
    table = {
        "pump-stop": flow_s,
        # Part of the flow still turns the meter, so it takes longer to read low.
        "flow-low": 2 * flow_s + lag_s + 1,
        "temp-open": limits.temp_age_max_s + 1,
        "temp-zero": limits.temp_age_max_s + 1,
        "temp-frozen": limits.cell_frozen_s + 30 if settings.sensors.dni else math.inf,
        "mains-loss": 0.5,
        "coolant-conductive": 3.5,
        "gust": 4.5,
        "wind-sensor-dead": limits.wind_age_max_s + 1,
        "serial-unplug": 2.5,
        "encoder-garbage": 4.5,
        "encoder-slip": 1 if abs(fault.number) > LOST_DEG else math.inf,
        "clock-step": 1 if abs(fault.number) > settings.clock.step_max_s + 1 else math.inf,
        "clock-untrusted": math.inf if fault.start_s else 0,
        "shutter-stuck": math.inf if fault.start_s else 0,
        "limit-switch": 0.5,
        # Without its alarm wire, a driver that has stopped is a jam.
        "driver-alarm": 0.5 if settings.switches.azimuth_alarm else 12,
        "supply-loss": 0,
        **dict.fromkeys(("jam-azimuth", "jam-elevation", "encoder-frozen"), 12),
        **dict.fromkeys(("dir-wire", "motor-supply"), 12),
        # The sun must first move by a step.
        "pulses-stop": 12,
        # The drive's reflex.
        "restart": 0.6 if settings.has_board else 0.1,
        "hang": 0.6,
        # A board that has never been reached holds no escape.
        "board-unplug": 0.6 if fault.start_s > 1 else math.inf,
        "board-dead": 1.2,
    }
    if shutter:
        table["estop"] = 0.2
    if shutter and settings.outputs.heartbeat:
        table["pi-dead"] = 2.2
    if settings.has_board and fault.start_s > 1:
        table["pi-dead"] = 0.6
    return table.get(fault.name, math.inf)


class Onset:
    """Some faults do nothing until the plant is asked for something. `since_s` is when they did."""

    def __init__(self, fault, world):
        self.since_s = None
        self.fault = fault
        self._world = world
        dead = world.pi_dead or world.faults.active & {"restart", "hang"}
        self._was_running = fault.start_s > 1 and not dead
        self._shafts = [getattr(world, name) for name in fault.axes or ("azimuth", "elevation")]
        self._before = [(shaft.lost_deg, shaft.angle_deg) for shaft in self._shafts]

    def update(self):
        world, name = self._world, self.fault.name
        pairs = zip(self._shafts, self._before, strict=True)
        if name == "temp-frozen":
            light_w_m2 = world.dni_w_m2 * world.receiver.on_cell_fraction
            acts = light_w_m2 > LIT_W_M2 and world.pointing_error_deg < 0.5
        elif name == "temp-zero":
            acts = abs(world.receiver.sensed_c[0]) > WRONG_K
        elif self.since_s is not None:
            return
        elif name == "encoder-frozen":
            acts = any(abs(shaft.angle_deg - was) > LOST_DEG for shaft, (_, was) in pairs)
        elif name in ("jam-azimuth", "jam-elevation", "dir-wire", "motor-supply") or (
            name == "driver-alarm" and not world.settings.switches.azimuth_alarm
        ):
            acts = any(shaft.lost_deg - was > LOST_DEG for shaft, (was, _) in pairs)
        elif name == "encoder-slip":
            acts = self._was_running  # Before a start, it is a wrong zero, which no step shows.
        else:
            acts = True
        if not acts:
            self.since_s = None
        elif self.since_s is None:
            self.since_s = world.elapsed_s
