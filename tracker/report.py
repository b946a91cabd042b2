"""The controller's status, in the words and numbers that an operator needs."""

import math

from safety.causes import CAUSES, Response
from safety.readings import Channel
from tracker.controller import Controller
from tracker.drive import Drive
from tracker.geometry import Pose, apart_deg
from tracker.states import State
from tracker.status import (
    AxisStatus,
    CauseStatus,
    Direction,
    PlantStatus,
    PointingStatus,
    PowerStatus,
    ReadingStatus,
    Status,
    iso_utc,
)

BY_WISH = {
    "off-sun": "The operator turned the dish off the sun.",
    "park": "Tracking is off and the dish parks. Send track to switch it on.",
    "stow": "The operator stowed the dish.",
    "move": "The operator chose a manual position.",
}


def why_not_tracking(controller: Controller) -> str | None:
    """None exactly when the state is `tracking`."""
    if controller.modes.state is State.TRACKING:
        return None
    if blocking := controller.latch.blocking:
        # The first cause among those that decide what the dish does.
        trip = min(blocking, key=lambda trip: CAUSES[trip.name].response)
        return trip.message + (" A reset is needed." if CAUSES[trip.name].latches else "")
    if not controller.mount.known:
        return "Waiting for the encoders."
    if controller.modes.state is State.HOMING:
        return "Homing: looking for the home switches."
    if controller.wish != "track":
        return BY_WISH[controller.wish]
    if not controller.daytime:
        azimuth_deg, elevation_deg = controller.sky.sun
        needed_deg = round(controller.horizon.elevation_deg(azimuth_deg), 1)
        return f"The sun is at {elevation_deg:.1f}°; tracking needs {needed_deg:g}°."
    if controller.waiting_for:
        return f"Waiting for {controller.waiting_for}."
    if controller.guide.mode == "searching":
        return "The sun is out but not in the sun sensor's view; searching for it."
    if controller.guide.mode == "scanning":
        return "Scanning for the peak of the electrical output."
    if controller.separation_deg < 1:
        return "Settling on the sun."
    return f"Turning to the sun, {controller.separation_deg:.1f}° to go."


def status(controller: Controller) -> Status:
    latch, now_mono_s = controller.latch, controller.now_mono_s
    settings, limits, meters = controller.settings, controller.settings.limits, controller.meters
    low = {"flow": limits.flow_min_l_min, "resistivity": limits.resistivity_min_mohm_cm}
    high = {"coolant_temp": limits.coolant_trip_c, "wind": limits.wind_stow_m_s}
    readings = {
        name: _reading(channel, now_mono_s, low.get(name), high.get(name))
        for name, channel in {**controller.interlocks.channels, **meters.channels}.items()
    }
    temperature = controller.interlocks.temperature
    cells = [cell.channel for cell in temperature.cells]
    readings["cell_estimate"] = ReadingStatus(
        _number(temperature.cell_estimate_c),
        "°C",
        _number(now_mono_s - min(cell.mono_s for cell in cells)),
        all(cell.valid for cell in cells),
        high=limits.cell_trip_c,
    )
    return Status(
        state=controller.modes.state.value,
        time_utc=iso_utc(controller.sky.utc_s),
        wish=controller.wish,
        permitted=controller.permitted,
        why_not_tracking=why_not_tracking(controller),
        trips=[trip.name for trip in latch.blocking],
        warnings=[name for name in latch.trips if CAUSES[name].response is Response.WARN],
        causes=[
            CauseStatus(name, message, iso_utc(utc_s), CAUSES[name].latches, latch.standing(name))
            for name, message, utc_s in latch.trips.values()
        ],
        sun=_direction(controller.sky.sun),
        target=_direction(controller.sky.model.to_sky(controller.target))
        if controller.target
        else None,
        sun_separation_deg=_number(controller.separation_deg),
        axes={drive.name: _axis(drive, now_mono_s) for drive in controller.mount.drives},
        readings=readings,
        switches={name: active() for name, active in controller.hardware.switches.items()},
        clock_trusted=not controller.sky.in_doubt,
        outputs={
            name: on
            for name, on in (
                ("pump", controller.cooling.pump_on),
                ("fan", controller.cooling.fan_on),
            )
            if name in controller.hardware.outputs
        },
        plant=PlantStatus(
            settings.profile,
            settings.site.latitude_deg,
            settings.site.longitude_deg,
            settings.tracking.off_sun_deg,
            settings.receiver.line_half_length_deg,
            settings.tracking.min_elevation_deg,
        ),
        dish=_direction(controller.sky.model.to_sky(controller.mount.pose))
        if controller.mount.known
        else None,
        pointing=_pointing(controller),
        heat=_power(*meters.heat_w()),
        electric=_power(*meters.electric_w(controller.on_sun)),
    )


def _pointing(controller: Controller) -> PointingStatus:
    guide, logbook, sky = controller.guide, controller.logbook, controller.sky
    measured = guide.mode == "guiding"
    error_deg = guide.error_deg if measured else controller.separation_deg
    right_deg, up_deg = apart_deg(sky.sun_vector, sky.aim_vector, sky.aim)
    return PointingStatus(
        error_deg=_number(error_deg) if controller.on_sun else None,
        error_source="sensor" if measured else "encoders",
        guide=guide.mode,
        trim_right_deg=round(right_deg, 4),
        trim_up_deg=round(up_deg, 4),
        has_sun_sensor=bool(controller.hardware.sun),
        can_scan=controller.hardware.power is not None,
        model_id=logbook.model_number,
        calibrating=logbook.calibrating,
        calibration=logbook.verdict,
    )


def _axis(drive: Drive, now_mono_s: float) -> AxisStatus:
    return AxisStatus(
        _number(drive.angle_deg),
        _number(drive.axis.target_deg),
        drive.motor.moving,
        _number(max(0.0, now_mono_s - drive.position.encoder_mono_s)),
    )


def _reading(
    channel: Channel, now_mono_s: float, low: float | None, high: float | None
) -> ReadingStatus:
    age_s = _number(max(0.0, now_mono_s - channel.mono_s))
    return ReadingStatus(_number(channel.value), channel.unit, age_s, channel.valid, low, high)


def _power(value_w: float, measured: bool) -> PowerStatus:
    return PowerStatus(_number(round(value_w, 1)), "measured" if measured else "estimated")


def _direction(pose: Pose) -> Direction:
    return Direction(round(pose.azimuth_deg % 360.0, 4), round(pose.elevation_deg, 4))


def _number(value: float) -> float | None:
    return round(value, 4) if math.isfinite(value) else None
