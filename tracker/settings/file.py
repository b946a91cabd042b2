"""Read a settings file: decode it, lay it over its profile, and explain what is wrong."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from tracker.settings.board import without_replaced_pins
from tracker.settings.defaults import fitted_defaults
from tracker.settings.errors import NOT_SHOWN, SECRET, SettingsError, explain, show
from tracker.settings.pace import with_patient_limits
from tracker.settings.tables import CUSTOM, Settings
from tracker.settings.text_limits import TEXT_OR_COMMENT, check_limits

SIZE_MAX_BYTES = 1_000_000
# Tables in which `name = false` takes away a device that the profile has.
DEVICE_TABLES = ("sensors", "switches", "outputs", "buses")

Table = dict[str, Any]
AnySettings = TypeVar("AnySettings", bound=Settings)


def profile_names() -> list[str]:
    """Those that come with a whole plant, which `custom` does not."""
    files = resources.files("tracker.settings").joinpath("profiles").iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml"))


def profile_table(model: type[Settings], table: Mapping[str, Any]) -> Table:
    """What `table` gets from the profile that it names."""
    name, names = table.get("profile"), [*profile_names(), CUSTOM]
    if name not in names:
        problem = "profile is missing" if name is None else f"profile = {show(name)} is not known"
        raise SettingsError(f"{problem}; allowed: {', '.join(map(show, names))}")
    if name == CUSTOM:
        return model.described(table)
    file = resources.files("tracker.settings").joinpath("profiles", f"{name}.toml")
    stock = tomllib.loads(file.read_text("utf-8"))
    return overlay(stock, model.chosen_systems(stock, table))


def from_table(model: type[AnySettings], table: Mapping[str, Any]) -> AnySettings:
    """The settings of the profile that `table` names, with the rest of `table` on top."""
    table = _with_plain_profile(table)
    profile = without_unfit_timeouts(profile_table(model, table), table)
    merged = overlay(without_replaced_pins(profile, table), table)
    for key, value in fitted_defaults(merged, table).items():
        section, name = key.split(".")
        merged = overlay(merged, {section: {name: value}})
    for group in DEVICE_TABLES:
        if isinstance(devices := merged.get(group), dict):
            merged[group] = {key: value for key, value in devices.items() if value is not False}
    try:
        return with_patient_limits(model.model_validate(merged))
    except ValidationError as error:
        raise SettingsError(explain(error, model)) from None


def from_file(model: type[AnySettings], path: Path, own_site: bool = False) -> AnySettings:
    """With `own_site`, the file must give the site itself: a real dish cannot borrow one."""
    return read_file(model, path, own_site)[0]


def read_file(
    model: type[AnySettings], path: Path, own_site: bool = False
) -> tuple[AnySettings, Table]:
    """As `from_file`, and also the table that the file itself holds."""
    try:
        table = _with_plain_profile(_parse(path))
        settings = from_table(model, table)
        for key in ("latitude_deg", "longitude_deg"):
            if own_site and key not in table.get("site", {}):
                raise SettingsError(
                    f"site.{key} is missing; give the dish's own, north and east positive"
                )
    except SettingsError as error:
        raise SettingsError(
            "\n".join(f"{path}: {line}" for line in str(error).split("\n"))
        ) from None
    return settings, table


def state_dir(settings: Settings, path: Path) -> Path:
    """The state folder of the settings that were read from `path`."""
    return path.resolve().parent / Path(settings.storage.state_dir).expanduser()


def overlay(base: Mapping[str, Any], top: Mapping[str, Any]) -> Table:
    """Tables merge key by key, but a device with another driver shares no keys with the old one."""
    merged = dict(base)
    for key, value in top.items():
        under = base.get(key)
        if (
            isinstance(value, dict)
            and isinstance(under, dict)
            and value.get("driver", under.get("driver")) == under.get("driver")
        ):
            value = overlay(under, value)
        merged[key] = value
    return merged


def without_unfit_timeouts(profile: Table, table: Mapping[str, Any]) -> Table:
    """A profile's timeout is made for the profile's baud rate."""
    buses = table.get("buses")
    for name, bus in profile.get("buses", {}).items():
        own = buses.get(name) if isinstance(buses, dict) else None
        if isinstance(own, dict) and own.get("baud", bus["baud"]) != bus["baud"]:
            bus.pop("timeout_s", None)
    return profile


def _with_plain_profile(table: Mapping[str, Any]) -> Table:
    """People write the profile as they would in a sentence, such as "NIPC"."""
    name = table.get("profile")
    if isinstance(name, str) and (plain := name.strip().lower()) in (*profile_names(), CUSTOM):
        return {**table, "profile": plain}
    return dict(table)


def _parse(path: Path) -> Table:
    try:
        with path.open("rb") as file:
            data = file.read(SIZE_MAX_BYTES + 1)
    except OSError as error:
        raise SettingsError(f"cannot be read: {error.strerror}") from None
    if len(data) > SIZE_MAX_BYTES:
        raise SettingsError("is over 1 MB, so it is not a settings file")
    lines = re.split(r"\r\n|\r|\n", _decode(data))
    check_limits(lines)
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        where = re.search(r"line (\d+)", str(error))
        quoted = _quote_last(lines[: int(where[1])] if where else lines)
        raise SettingsError(f"is not valid TOML: {error}: {quoted}") from None


def _quote_last(lines: list[str]) -> str:
    """The last line, unless it or the table that it is in may hold a secret."""
    headings = [line for line in lines if re.match(r"\s*\[", line)]
    if any(SECRET.search(line) for line in (*headings[-1:], lines[-1])):
        return f"the line may hold a secret {NOT_SHOWN}"
    return repr(lines[-1].strip()[:120])


def _decode(data: bytes) -> str:
    """Notepad saves UTF-8 with or without a mark, UTF-16, or "ANSI"."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        pass
    # The code page is not known, which matters only outside comments.
    text = data.decode("latin-1")
    for number, line in enumerate(TEXT_OR_COMMENT.sub(r"\g<text>", text).split("\n"), start=1):
        if not line.isascii():
            raise SettingsError(f"line {number} is not UTF-8; save the file as UTF-8")
    return text.encode("ascii", "replace").decode()
