"""Describe the dish to Home Assistant: one retained message for each entity."""

from collections.abc import Iterator

from api.notify.mqtt.topics import COMMANDS, Topics
from api.web.channel import Message
from tracker.states import State

Entity = tuple[str, str, Message]  # Its platform, its key, and its own fields.

# Home Assistant refuses a longer state.
TEXT_MAX = 255
DEVICE_CLASSES = {"°C": "temperature", "m/s": "wind_speed", "W/m²": "irradiance", "W": "power"}
READING_NAMES = {"dni": "Sunlight (DNI)", "cell_estimate": "Cell temperature, estimated"}


def discovery(settings: Message, name: str, status: Message) -> dict[str, Message]:
    """By topic. `status` shows which sensors are fitted."""
    topics = Topics(settings["device_id"])
    entities = [*_condition(), *_readings(status), *_energy()]
    for _, _, fields in entities:
        fields["state_topic"] = topics.state
    if settings["commands"]:
        for command in COMMANDS:
            fields = {"command_topic": topics.command, "payload_press": command}
            entities.append(("button", command, {"name": _titled(command), **fields}))
    device = {
        "identifiers": [topics.node_id],
        "name": name,
        "manufacturer": "Sunward",
        "model": status["plant"]["profile"],
    }
    return {
        f"{settings['discovery_prefix']}/{platform}/{topics.node_id}/{key}/config": {
            **fields,
            "unique_id": f"{topics.node_id}_{key}",
            "availability_topic": topics.connection,
            "device": device,
        }
        for platform, key, fields in entities
    }


def _condition() -> Iterator[Entity]:
    states = [state.value for state in State]
    yield _sensor("state", "State", "value_json.state", device_class="enum", options=states)
    for key in ("trips", "warnings"):
        yield _sensor(key, _titled(key), f"(value_json.{key} | join(', ') or 'none')[:{TEXT_MAX}]")
    for key, name, device_class in (
        ("needs_person", "Needs a person", "problem"),
        ("light_without_permission", "Light without permission", "safety"),
    ):
        template = _template(f"'ON' if value_json.{key} else 'OFF'")
        fields = {"name": name, "device_class": device_class, "value_template": template}
        yield "binary_sensor", key, fields


def _readings(status: Message) -> Iterator[Entity]:
    for key, reading in status["readings"].items():
        name = READING_NAMES.get(key, _titled(key).replace(" temp", " temperature"))
        yield _measurement(key, name, f"value_json.readings.{key}", reading["unit"])
    yield _measurement("electric_power", "Electrical power", "value_json.electric_w", "W")
    yield _measurement("heat_power", "Heat power", "value_json.heat_w", "W")
    yield _measurement("pointing_error", "Pointing error", "value_json.pointing_error_deg", "°", 3)


def _energy() -> Iterator[Entity]:
    for period in ("today", "total"):
        totals = f"value_json.energy.{period}"
        for kind, name in (("electric", "Electricity"), ("heat", "Heat")):
            # Only the totals are offered to the energy page, so that nothing is counted twice.
            counter = {"state_class": "total_increasing"} if period == "total" else {}
            yield _sensor(
                f"{kind}_{period}",
                f"{name} {period}",
                f"{totals}.{kind}_kwh if value_json.energy else None",
                device_class="energy",
                unit_of_measurement="kWh",
                suggested_display_precision=2,
                **counter,
            )
        share = f"{totals}.availability"
        percent = f"(100 * {share}) | round(2) if value_json.energy and {share} != None else None"
        yield _measurement(f"availability_{period}", f"Availability {period}", percent, "%")


def _measurement(key: str, name: str, value: str, unit: str, digits: int = 1) -> Entity:
    fields = {"device_class": DEVICE_CLASSES[unit]} if unit in DEVICE_CLASSES else {}
    fields |= {"unit_of_measurement": unit, "state_class": "measurement"}
    return _sensor(key, name, value, suggested_display_precision=digits, **fields)


def _sensor(key: str, name: str, value: str, **fields: object) -> Entity:
    return "sensor", key, {"name": name, "value_template": _template(value), **fields}


def _template(expression: str) -> str:
    return "{{ " + expression + " }}"


def _titled(key: str) -> str:
    return key.replace("_", " ").replace("-", " ").capitalize()
