"""Direct sunlight, and what water takes out of it."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sim.tracer.rays import Floats

# Hale and Querry (1973): the wavelength in µm, and the absorption for each cm.
WATER = {
    0.3: 0.0067, 0.4: 0.00058, 0.55: 0.00045, 0.7: 0.006, 0.75: 0.026, 0.8: 0.02, 0.9: 0.068,
    0.95: 0.39, 1.0: 0.36, 1.2: 1.04, 1.4: 12.4, 1.6: 6.7, 2.0: 69.0,
}  # fmt: skip
# Silicon takes no photon of a longer wavelength.
SILICON_GAP_UM = 1.11
BAND_UM = 0.02


class Spectrum(NamedTuple):
    """The shares add up to 1."""

    wavelength_um: Floats
    shares: Floats

    def after_water(self, depth_m: Floats) -> Floats:
        """The share that is left at each depth."""
        known_um, per_cm = np.array(list(WATER.items())).T
        per_m = 100 * np.exp(np.interp(self.wavelength_um, known_um, np.log(per_cm)))
        left: Floats = np.exp(-np.multiply.outer(depth_m, per_m)) @ self.shares
        return left


@cache
def sunlight() -> Spectrum:
    """The energy of the direct AM1.5 spectrum of ASTM G173."""
    from pvlib.spectrum import get_reference_spectra

    direct = get_reference_spectra()["direct"]
    wavelength_um = direct.index.to_numpy() / 1000
    energy = direct.to_numpy() * np.gradient(wavelength_um)
    # Bands end at the gap, so that none lies on both sides of it.
    band = np.floor((wavelength_um - SILICON_GAP_UM) / BAND_UM).astype(int)
    shares = np.bincount(band - band.min(), energy) / energy.sum()
    return Spectrum(SILICON_GAP_UM + BAND_UM * (np.arange(len(shares)) + band.min() + 0.5), shares)


def silicon_photons() -> Spectrum:
    """What makes a silicon cell's current."""
    wavelength_um, shares = sunlight()
    photons = shares * wavelength_um * (wavelength_um < SILICON_GAP_UM)
    return Spectrum(wavelength_um, photons / photons.sum())
