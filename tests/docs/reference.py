"""The settings reference, from the models and the docstring under each of their fields.

The docstrings are read from the source here, so they cost the program nothing when it starts.
"""

import ast
import inspect
from functools import cache
from itertools import pairwise
from typing import get_args

from pydantic import BaseModel

from api.config.tables import Config
from safety import device_settings as devices
from safety.device import Device
from safety.sensors.iio import CurrentLoopSettings
from sim.plants.settings import CustomPlant, Plant
from stepper import settings as axes
from stepper.encoders.driver import EncoderDriver
from tracker.settings.errors import show
from tracker.settings.file import profile_names, profile_table
from tracker.settings.keys import leaves
from tracker.settings.tables import HorizonPoint

# The models that are not one table at the top of the file.
TITLES = {
    Config: "The top of the file",
    HorizonPoint: "A point of `tracking.horizon`",
    axes.AxisSettings: "`[azimuth]` and `[elevation]`",
    axes.DriveSettings: "The `drive` of an axis",
    CurrentLoopSettings: "The `current_loop` of a sensor",
    devices.SwitchSettings: "A switch",
    devices.OutputSettings: "An output",
}
# By the end of the key. The longest end that fits counts.
UNITS = {
    "deg": "°", "deg_s": "°/s", "deg_s2": "°/s²", "us": "µs", "ms": "ms", "s": "s", "min": "min",
    "h": "h", "mm": "mm", "m": "m", "m2": "m²", "m_s": "m/s", "l": "L", "l_min": "L/min",
    "kg": "kg", "kg_s": "kg/s", "c": "°C", "k": "K", "per_k": "1/K", "w": "W", "w_m2": "W/m²",
    "w_k": "W/K", "j_k": "J/K", "j_l_k": "J/(L·K)", "m2_k_w": "m²·K/W", "ohm": "Ω",
    "mohm_cm": "MΩ·cm", "mb": "MB", "mrad": "mrad", "baud": "bit/s",
}  # fmt: skip
BOUNDS = {
    "exclusiveMinimum": "above",
    "minimum": "at least",
    "exclusiveMaximum": "below",
    "maximum": "at most",
    "multipleOf": "in steps of",
}
KINDS = {"boolean": "`true`, `false`", "string": "Text", "array": "A list", "object": "A table"}
HEAD = ("Key", "Unit", "Default", "Allowed", "What it is, and how to find its value")


def _models_in(annotation):
    if inspect.isabstract(annotation):
        yield from sorted(annotation.__subclasses__(), key=lambda driver: driver.__name__)
    elif inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from _models_in(part)


def models(model=Config, path="", found=None):
    """Every model of the settings file, with the first dotted key that leads to it."""
    found = {} if found is None else found
    found.setdefault(model, path)
    for name, field in model.model_fields.items():
        inner = sorted(_models_in(field.annotation), key=lambda each: each is not CustomPlant)
        for each in inner:
            models(each, f"{path}.{name}".lstrip("."), found)
    return found


def keys(model):
    """Without the tables of the file, and the key that chooses a model: headings name those."""
    if model is Config:
        return [name for name, f in model.model_fields.items() if not [*_models_in(f.annotation)]]
    own = vars(model).get("__annotations__", {})
    names = [name for name in model.model_fields if name not in ("driver", "profile")]
    return sorted(names, key=lambda name: name not in {"bus", "address", *own})


@cache
def words(model):
    found = {}
    for each in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        for field, after in pairwise(ast.parse(inspect.getsource(each)).body[0].body):
            if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
                found[field.target.id] = " ".join(after.value.value.split())
    return found


def _title(model, path):
    if issubclass(model, Device):
        what = "An `encoder`" if issubclass(model, EncoderDriver) else "A sensor"
        return f'{what} with `driver = "{get_args(model.model_fields["driver"].annotation)[0]}"`'
    if model in get_args(Plant):
        return f"`[plant]` of the profile `{model.model_fields['profile'].default}`"
    return TITLES.get(model, "`[buses.NAME]`" if path == "buses" else f"`[{path}]`")


def _unit(name, schema):
    ends = [end for end in UNITS if f"_{name}".endswith(f"_{end}")]
    return UNITS[max(ends, key=len)] if ends and schema.get("type") in ("number", "integer") else ""


@cache
def _set_by_profiles():
    tables = (profile_table(Config, {"profile": name}) for name in profile_names())
    dotted = (key.partition("[")[0].split(".") for table in tables for key, _ in leaves(table))
    return {".".join(parts[:end]) for parts in dotted for end in range(1, len(parts) + 1)}


def _value(value):
    return f"{value:g}" if type(value) in (int, float) else f"`{show(value)}`"


def _default(model, path, name):
    field = model.model_fields[name]
    is_part = model in TITLES and model is not axes.AxisSettings
    is_device = path == "buses" or is_part or issubclass(model, Device)
    in_profile = not is_device and f"{path}.{name}" in _set_by_profiles()
    if field.is_required():
        return "Required, or from the profile" if in_profile else "Required"
    value = field.get_default(call_default_factory=True)
    if value is None:
        estimated = model is CustomPlant and name in vars(model)["__annotations__"]
        text = "Estimated" if estimated else "Not set"
    else:
        text = _value(value)
    return text + (", or from the profile" if in_profile else "")


def _allowed(schema):
    if choices := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return ", ".join(map(_value, choices))
    if drivers := schema.get("items", schema).get("discriminator", {}).get("mapping"):
        one = "a table with one of the drivers " + ", ".join(f"`{name}`" for name in drivers)
        return f"A list, each {one}" if "items" in schema else one.capitalize()
    if schema.get("type") not in ("number", "integer"):
        most = schema.get("maxItems") or schema.get("maxLength")
        each = "entries" if "maxItems" in schema else "characters"
        return KINDS[schema.get("type", "object")] + (f" of up to {most} {each}" if most else "")
    parts = {key: f"{word} {schema[key]:.10g}" for key, word in BOUNDS.items() if key in schema}
    if {"minimum", "maximum"} <= parts.keys():
        parts["minimum"] = f"{schema['minimum']:.10g} to {schema['maximum']:.10g}"
        del parts["maximum"]
    whole = ["a whole number"] if schema["type"] == "integer" else []
    return ", ".join([*whole, *parts.values()]).capitalize() or "Any number"


def sections():
    """A title and the rows of a table, for each model."""
    schemas = Config.model_json_schema()
    for model, path in models().items():
        properties = schemas["$defs"].get(model.__name__, schemas)["properties"]
        rows = []
        for name in keys(model):
            schema = properties[name].get("anyOf", [properties[name]])[0]
            facts = _unit(name, schema), _default(model, path, name), _allowed(schema)
            rows.append((f"`{name}`", *facts, words(model)[name]))
        yield _title(model, path), rows
