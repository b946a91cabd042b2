"""Heat flow in a square block of metal: sideways as cosine waves, and downwards through layers.

Every wave and every mode of the layers dies away at a rate of its own, so a step of any length is
exact. It shares no formula with the safety budget. `make conduction` checks it.
"""

from math import ceil, pi

import numpy as np

from sim.plants.conduction import Slab
from sim.tracer.rays import Floats

# Each layer is thicker than the one above it.
LAYERS, GROWTH = 9, 1.5
WAVES_PER_PATCH, WAVES_MAX = 2, 64
BASES_KEPT = 16


class _Basis:
    """The modes of the layers, for one film on the cooled face."""

    def __init__(self, layers_m: Floats, slab: Slab, film_w_m2_k: float, waves_m2: Floats) -> None:
        kg_m3, j_kg_k, w_m_k = slab.metal
        holds = kg_m3 * j_kg_k * layers_m
        between = 2 * w_m_k / (layers_m[1:] + layers_m[:-1])
        self.bottom_w_m2_k = 1 / (1 / film_w_m2_k + layers_m[-1] / (2 * w_m_k))
        flows = np.diag(np.r_[between, self.bottom_w_m2_k] + np.r_[0, between])
        flows -= np.diag(between, 1) + np.diag(between, -1)
        rates, vectors = np.linalg.eigh(flows / np.sqrt(np.outer(holds, holds)))
        self.to_layers = vectors / np.sqrt(holds)[:, None]
        self.from_layers = self.to_layers.T * holds
        self.rates = rates[:, None] + waves_m2 * w_m_k / (kg_m3 * j_kg_k)
        self.gains = self.to_layers[0][:, None] / self.rates
        self.even = self.from_layers.sum(axis=1)
        depths = (np.cumsum(layers_m) - layers_m / 2) / slab.thickness_m
        halfway = [np.interp(0.5, depths, mode) for mode in self.to_layers.T]
        self.views = np.array([self.to_layers[0], halfway, self.to_layers[-1]])


class Block:
    """Heat enters the top face, through square patches between `edges_m` and evenly over all of it.

    `tops_c` is the metal under each patch, `side_c` the middle of a side, and `cooling_w` the heat
    that leaves the cooled face.
    """

    def __init__(self, slab: Slab, edges_m: Floats, start_c: float) -> None:
        side_m, patch_m = slab.side_m, edges_m[1] - edges_m[0]
        count = min(WAVES_MAX, ceil(WAVES_PER_PATCH * side_m / patch_m))
        waves_m, from_edge_m = np.arange(count) * pi / side_m, edges_m + side_m / 2
        self._slab, self._count = slab, count
        self._waves_m2 = np.add.outer(waves_m**2, waves_m**2).ravel()
        self._at_patches = np.cos(np.outer(from_edge_m[1:] - patch_m / 2, waves_m))
        means = self._at_patches * np.sinc(waves_m * patch_m / (2 * pi))
        self._from_patches = means * np.where(waves_m, 2, 1) / side_m
        self._at_side = np.outer(np.ones(count), np.cos(waves_m * side_m / 2)).ravel()
        layers_m = GROWTH ** np.arange(LAYERS)
        self._layers_m = layers_m * slab.thickness_m / layers_m.sum()
        self._skin_k_w = self._layers_m[0] / (2 * slab.metal.w_m_k)
        self._bases: dict[float, _Basis] = {}
        self._basis = self._basis_for(1.0)
        # The modes hold the rise above the sink.
        self._modes, self._sink_c = np.zeros((LAYERS, count**2)), start_c
        self._decay_is_for: tuple[object, float] = (None, 0.0)
        self.heat(np.zeros((len(edges_m) - 1,) * 2), 0.0)
        self.advance(0.0, 0.0, 1.0, start_c)

    def heat(self, shares: Floats, even_share: float) -> None:
        """Say how the power of `advance` is shared out from now on."""
        flux = (self._from_patches.T @ shares @ self._from_patches).ravel()
        flux[0] += even_share / self._slab.side_m**2
        self._flux, self._skin = flux, self._skin_k_w * flux
        self._settles = self._basis.gains * flux

    def advance(self, dt_s: float, power_w: float, film_w_k: float, sink_c: float) -> None:
        basis, modes = self._basis_for(film_w_k), self._modes
        if basis is not self._basis:
            self._modes = modes = basis.from_layers @ self._basis.to_layers @ modes
            self._basis, self._settles = basis, basis.gains * self._flux
        if self._decay_is_for != (basis, round(dt_s, 6)):
            self._decay_is_for, self._decay = (basis, round(dt_s, 6)), np.exp(-dt_s * basis.rates)
        modes[:, 0] += (self._sink_c - sink_c) * basis.even
        self._sink_c, settles = sink_c, power_w * self._settles
        modes -= settles
        modes *= self._decay
        modes += settles
        top, halfway, bottom = basis.views @ modes
        waves = (top + power_w * self._skin).reshape(self._count, -1)
        self.tops_c = self._at_patches @ waves @ self._at_patches.T + sink_c
        self.side_c = sink_c + float(halfway @ self._at_side)
        self.mean_top_c = sink_c + float(waves[0, 0])
        self.cooling_w = float(bottom[0]) * basis.bottom_w_m2_k * self._slab.side_m**2

    def _basis_for(self, film_w_k: float) -> _Basis:
        if film_w_k not in self._bases:
            if len(self._bases) > BASES_KEPT:
                self._bases.clear()
            film_w_m2_k = film_w_k / self._slab.side_m**2
            self._bases[film_w_k] = _Basis(self._layers_m, self._slab, film_w_m2_k, self._waves_m2)
        return self._bases[film_w_k]
