"""pvlib's solar position algorithm, for plain numbers. As a program, it answers one request.

The daemon runs it as a program, so that neither its imports nor its work can delay the loop.
"""

import importlib.util
import json
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

# pvlib's defaults. Ten seconds of error in ΔT move the sun by 0.0001°.
DELTA_T_S = 67.0
HORIZON_REFRACTION_DEG = 0.5667


def angles_deg(
    utc_s: list[float], place: list[float], pressure_pa: float, air_c: float
) -> list[list[float]]:
    """The azimuths and the apparent elevations. `place` is latitude, longitude and altitude."""
    import numpy

    _, _, elevation_deg, _, azimuth_deg, _ = _spa().solar_position(
        numpy.array(utc_s, dtype=float),
        *place,
        pressure_pa / 100,
        air_c,
        DELTA_T_S,
        HORIZON_REFRACTION_DEG,
    )
    return [azimuth_deg.tolist(), elevation_deg.tolist()]


@cache
def _spa() -> ModuleType:
    """That one file needs only numpy. The whole package would load pandas and scipy: 90 MB more."""
    package = importlib.util.find_spec("pvlib")
    file = package and package.origin and Path(package.origin).with_name("spa.py")
    spec = importlib.util.spec_from_file_location("pvlib_spa", file) if file else None
    if spec is None or spec.loader is None:
        raise ModuleNotFoundError("pvlib is not installed")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


if __name__ == "__main__":
    json.dump(angles_deg(*json.load(sys.stdin)), sys.stdout)
