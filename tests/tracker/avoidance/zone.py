"""A zone with round numbers, and a mount with room to keep out of it."""

from tracker.avoidance.keepout import KeepOut, Room, Span

CONE = KeepOut(
    dark_deg=5,
    escape_deg=12,
    route_deg=12.5,
    leave_deg=14,
    rest_deg=16,
    line_deg=0,
    latitude_deg=40,
)
LINE = CONE._replace(line_deg=60.0, dark_deg=2.0)
ROOM = Room(Span(-119, 299, 3), Span(-4, 91, 3))


def room(azimuth=(-119, 299, 3), elevation=(-4, 91, 3)):
    return Room(Span(*azimuth), Span(*elevation))
