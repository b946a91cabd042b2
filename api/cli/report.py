"""`sunward report`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

from api.cli.common import Json, parse_time, print_json
from api.cli.pointing_store import SetupFile, StateDir, pointing_store
from api.errors import InputError


def report(
    state_dir: StateDir = None,
    config: SetupFile = None,
    since: Annotated[str | None, Option(help="From this time: ISO 8601 with an offset.")] = None,
    until: Annotated[str | None, Option(help="To just before this time.")] = None,
    html: Annotated[Path | None, Option(help="Also write a page with plots to this file.")] = None,
    as_json: Json = False,
) -> None:
    """Report the pointing accuracy, in the style of IEC 62817."""
    from api.reports.accuracy import figures

    since_utc_s = -math.inf if since is None else parse_time("--since", since)
    until_utc_s = math.inf if until is None else parse_time("--until", until)
    if since_utc_s >= until_utc_s:
        raise InputError(f"--since {since} must be before --until {until}")
    with pointing_store(state_dir, config) as store:
        found = figures.by_source(store.errors(since_utc_s, until_utc_s))
    if not found:
        raise InputError(
            f"{store.path} holds no pointing errors{' for that time' if since or until else ''}; "
            "they are recorded while tracking with a sun sensor, or in the simulator."
        )
    site = store.setup.site
    if html:
        from api.reports.accuracy.page import page

        try:
            if any(
                given and html.exists() and html.samefile(given) for given in (store.path, config)
            ):
                raise InputError(f"--html {html} would overwrite an input file.")
            html.write_text(page(site.label, found), encoding="utf-8")
        except OSError as error:
            raise InputError(f"--html {html} cannot be written: {error.strerror}") from None
    if as_json:
        print_json(
            {
                "title": figures.TITLE,
                "site": site.place(),
                "dni_min_w_m2": figures.DNI_MIN_W_M2,
                "wind_split_m_s": figures.WIND_SPLIT_M_S,
                "sources": {accuracy.source: accuracy.fields() for accuracy in found},
            }
        )
        return
    print(f"{figures.TITLE}\nSite {site.label}. {figures.CAVEAT}")
    for accuracy in found:
        print(f"\n{figures.ORIGINS[accuracy.source]}\n{accuracy.scope}")
        for row in (figures.COLUMNS, *accuracy.rows()):
            print("  {:<18}{:>9}{:>10}{:>17}".format(*row))
