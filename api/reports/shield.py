"""The advice on a shield round the receiver, for `check` and `optics`."""

from sim.plants.optics import Optics
from sim.tracer.study import OffSun


def shield_words(optics: Optics, beam: OffSun) -> str:
    where = "on both sides of the row of cells" if optics.is_line else "of the receiver's centre"
    return (
        f"Shield everything within {beam.reach_m:.2f} m {where}, and keep cables and hoses behind "
        f"the shield. Off the sun, the beam stays concentrated. When the dish waits "
        f"{beam.error_deg:.0f}° from the sun, it has up to {beam.peak_suns:.0f} suns, "
        f"{beam.shift_m:.2f} m from the cells. At wider angles it lands farther out, and is weaker."
    )
