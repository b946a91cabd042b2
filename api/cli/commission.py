"""`sunward doctor`, `jog`, `verify-axis` and `set-zero`."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from api.cli.common import ConfigFile, Json, print_json, within
from api.config.tables import Config
from api.errors import InputError
from tracker.settings.file import from_file, state_dir

if TYPE_CHECKING:
    from api.commissioning.hand_axis import HandAxis


class AxisName(StrEnum):
    AZIMUTH = "azimuth"
    ELEVATION = "elevation"


Axis = Annotated[AxisName, Argument(help="Which axis.")]
Covered = Annotated[
    bool, Option("--covered", help="The mirrors are covered. Needed unless the sun is down.")
]
Near = Annotated[
    float | None, Option(help="The axis's rough angle now, if the encoder's turn is not known.")
]


def doctor(
    config: ConfigFile,
    test_alert: Annotated[
        bool, Option("--test-alert", help="Send a test to each alert address, and one ping.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Read every device, the clock and the permissions, and say what to fix.

    It moves nothing, and leaves the pump on. Exits with 1 if anything is wrong.
    """
    from api.commissioning.doctor import examine
    from api.commissioning.messaging import examine_messaging

    settings, checks = from_file(Config, config, own_site=True), []
    for check in chain(
        examine(settings, state_dir(settings, config)),
        examine_messaging(settings, config, test_alert),
    ):
        checks.append(check)
        if not as_json:
            print(f"{'ok ' if check.ok else 'FIX'}  {check.name:<24}  {check.detail}", flush=True)
    wrong = sum(not check.ok for check in checks)
    summary = f"\n{wrong} to fix." if wrong else "\nNothing to fix."
    finish(not wrong, summary, as_json, checks=[check._asdict() for check in checks])


def jog(
    axis: Axis,
    config: ConfigFile,
    by: Annotated[float, Option(help="Degrees: positive is clockwise from above, or up.")],
    covered: Covered = False,
    near: Near = None,
    as_json: Json = False,
) -> None:
    """Turn one axis by an angle, at half speed. Exits with 1 if it had to stop."""
    within("--by", by, -360, 360)
    with _axis(config, axis, covered, near, as_json) as hand:
        from_deg = hand.angle_deg
        hand.refuse_unless_room(by)
        hand.move(by)
        to_deg = hand.measure_deg()
    said = f"Sent {by:+g}°. The {axis} encoder went from {from_deg:.2f}° to {to_deg:.2f}°."
    finish(True, said, as_json, from_deg=round(from_deg, 3), to_deg=round(to_deg, 3))


def verify_axis(
    axis: Axis,
    config: ConfigFile,
    by: Annotated[float, Option(help="Degrees to measure over. More is more exact.")] = 10.0,
    covered: Covered = False,
    near: Near = None,
    as_json: Json = False,
) -> None:
    """Confirm an axis's direction and gear ratio against its encoder. Watch which way it goes.

    Exits with 1, naming the setting to change, if they disagree.
    """
    from api.commissioning import verify

    within("--by", by, 2, 180)
    with _axis(config, axis, covered, near, as_json) as hand:
        ok, sent_deg, moved_deg, advice = verify.verify_axis(hand, by)
    said = f"Sent {sent_deg:+.2f}°; the encoder moved {moved_deg:+.2f}°."
    said = "\n".join([f"{said} They agree." if ok else said, *advice])
    finish(ok, said, as_json, sent_deg=round(sent_deg, 3), moved_deg=round(moved_deg, 3))


def set_zero(
    config: ConfigFile,
    axis: Annotated[AxisName | None, Argument(help="Which axis, for --at.")] = None,
    at: Annotated[
        float | None, Option(help="The true angle now: from true north, or the horizon.")
    ] = None,
    on_sun: Annotated[
        bool, Option("--on-sun", help="The covered dish points at the sun: set both zeros.")
    ] = False,
    near: Annotated[
        float | None, Option(help="The rough azimuth, if the travel holds the sun's twice.")
    ] = None,
    covered: Covered = False,
    only_print: Annotated[bool, Option("--print", help="Print the line; change no file.")] = False,
    as_json: Json = False,
) -> None:
    """Make an encoder read the angle that the dish is at, by rewriting its zero_deg.

    Exits with 1 if the file should have been changed and could not be.
    """
    from api.commissioning import zero

    if on_sun and axis is None and at is None:
        _set_zeros_on_sun(config, near, covered, only_print, as_json)
        return
    if on_sun or axis is None or at is None or near is not None:
        raise InputError("Give either an axis and --at, or --on-sun. --near goes with --on-sun.")
    limits = getattr(from_file(Config, config, own_site=True), axis)
    within("--at", at, limits.min_deg, limits.max_deg)
    with _axis(config, axis, covered, None, as_json) as hand:
        done, zero_deg, backup, said = zero.set_zero(hand, at, config, only_print)
    finish(done or only_print, said, as_json, zero_deg=zero_deg, backup=backup and str(backup))


def _set_zeros_on_sun(
    config: Path, near_deg: float | None, covered: bool, only_print: bool, as_json: bool
) -> None:
    from api.commissioning import zero

    settings, zeros = from_file(Config, config, own_site=True), {}
    sun = zero.sun_on_axes(settings, near_deg)
    for axis in AxisName:
        with _axis(config, axis, covered, None, as_json) as hand:
            # The dish was aimed before this command began, so it is that sun that counts.
            zeros[axis] = zero.set_zero(hand, getattr(sun, f"{axis}_deg"), config, only_print)
    said = [
        f"The sun is at azimuth {sun.azimuth_deg:.2f}° and elevation {sun.elevation_deg:.2f}°.",
        *(each.message for each in zeros.values()),
        *zero.doubts_of(sun),
    ]
    backup = next((str(each.backup) for each in zeros.values() if each.backup), None)
    finish(
        only_print or all(each.in_effect for each in zeros.values()),
        "\n".join(said),
        as_json,
        **{f"{axis}_zero_deg": each.zero_deg for axis, each in zeros.items()},
        backup=backup,
    )


@contextmanager
def _axis(
    config: Path, axis: AxisName, covered: bool, near_deg: float | None, as_json: bool
) -> Iterator["HandAxis"]:
    from api.commissioning.hand_axis import StoppedError
    from api.commissioning.session import by_hand

    settings = from_file(Config, config, own_site=True)
    if near_deg is not None:
        within("--near", near_deg, getattr(settings, axis).min_deg, getattr(settings, axis).max_deg)
    try:
        with by_hand(settings, state_dir(settings, config), axis.value, covered, near_deg) as hand:
            yield hand
    except StoppedError as error:
        finish(False, f"Stopped. {error}", as_json)


def finish(ok: bool, message: str, as_json: bool, **fields: object) -> None:
    if as_json:
        print_json({"ok": ok, "message": message.strip(), **fields})
    else:
        print(message)
    if not ok:
        raise typer.Exit(1)
