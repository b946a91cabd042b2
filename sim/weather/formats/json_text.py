"""Text to a JSON document, within limits."""

import json
import re
from typing import Any

from sim.weather.conditions import WeatherError
from sim.weather.formats.table import OpenText

# JSON is read whole, and then takes ten times its size. Twenty years of hours are 30 MB.
MAX_CHARACTERS = 100_000_000
NESTING_MAX = 16


def load(open_text: OpenText) -> Any:
    """Return None if the text is not JSON."""
    with open_text() as file:
        text = file.read(1000)
        if not re.match(r'\s*+((//|```).*+\s*+)?(\{\s*"|\[\s*[\[{])', text):
            return None
        text += file.read(MAX_CHARACTERS + 1 - len(text))
    if len(text) > MAX_CHARACTERS:
        raise WeatherError(
            f"it is larger than the limit of {MAX_CHARACTERS / 1e6:g} MB for JSON. Download CSV."
        )
    too_deep = WeatherError(f"it is JSON nested deeper than the limit of {NESTING_MAX} levels.")
    try:
        # Numbers stay text, as in any other table.
        document = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":  # a table, whose title happens to be JSON
            return None
        raise WeatherError(f"it is not valid JSON ({error}). Download it again.") from None
    level = [document]
    for _ in range(NESTING_MAX):
        inside = (each.values() if isinstance(each, dict) else each for each in level)
        level = [item for items in inside for item in items if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return document
