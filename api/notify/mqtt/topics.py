"""The topics, and what goes on them."""

from api.web.channel import Message

# Each of these takes the dish off the sun. Whoever can write to the broker can do no more.
COMMANDS = ("off-sun", "park", "stow")
ONLINE, OFFLINE = "online", "offline"


class Topics:
    def __init__(self, device_id: str) -> None:
        base = f"sunward/{device_id}"
        self.node_id = f"sunward_{device_id}"
        self.connection = f"{base}/connection"
        self.state = f"{base}/state"
        self.command = f"{base}/command"
        self.reply = f"{base}/reply"


def condition(status: Message, unpermitted_light: bool) -> Message:
    """The part of the state that is published as soon as it changes."""
    return {
        **{key: status[key] for key in ("state", "wish", "permitted", "trips", "warnings")},
        "needs_person": any(cause["latched"] for cause in status["causes"]),
        "light_without_permission": unpermitted_light,
    }


def figures(status: Message) -> Message:
    """The rest of the state. What is unknown is None, so that it never looks live."""
    return {
        **{key: status[key] for key in ("time_utc", "why_not_tracking", "energy")},
        "readings": {
            name: reading["value"] if reading["valid"] else None
            for name, reading in status["readings"].items()
        },
        "electric_w": status["electric"]["value_w"],
        "heat_w": status["heat"]["value_w"],
        "pointing_error_deg": status["pointing"]["error_deg"],
    }
