"""Tell from the status whether light is on the cells without permission."""

from api.web.channel import Message
from safety.debounce import Lasting
from tracker.avoidance import line_focus
from tracker.sky.geometry import Pose


class UnpermittedLight:
    """Every trip begins on the sun, so only light that outlasts an escape counts."""

    def __init__(self, dark_deg: float, escape_s: float) -> None:
        self._dark_deg = dark_deg
        self._lasting = Lasting(escape_s)

    def update(self, status: Message, now_mono_s: float) -> bool:
        lit = (
            not status["permitted"]
            and status["sun"]["elevation_deg"] > 0
            and not status["switches"].get("shutter_closed")
            and self._may_face_the_sun(status)
        )
        return self._lasting.update(lit, now_mono_s)

    def _may_face_the_sun(self, status: Message) -> bool:
        dish, off_deg = status["dish"], status["sun_separation_deg"]
        if dish is None or off_deg is None:
            return True
        if line_deg := status["plant"]["line_half_length_deg"]:
            off_deg = line_focus.clearance_deg(Pose(**dish), Pose(**status["sun"]), line_deg)
        return bool(off_deg < self._dark_deg)
