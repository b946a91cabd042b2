"""The simulator's block against finite elements, by scikit-fem. They share only their inputs."""

from random import Random

import numpy as np
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementHex2, FacetBasis, LinearForm, MeshHex
from skfem.helpers import dot, grad

from sim.plants.settings import CustomPlant
from sim.world.own_receiver import BLOCK_TO_AIR_W_K
from tests.drawn_plants import DNI_W_M2, described_plant, dry_s, settled

AIR_C = 30.0
# Most drawn plants are too hot already, so damage is taken to come this far above their start.
DAMAGE_K = 20.0
STEPS = 100


def _mesh(slab, edges_m):
    """A quarter of the block, by symmetry. No element crosses the edge of a patch."""
    inner_m, half_m = np.r_[0, edges_m[edges_m > 1e-9]], slab.side_m / 2
    rim_m = inner_m[-1] + (half_m - inner_m[-1]) * np.array([0.1, 0.3, 0.6, 1])
    halves_m = (inner_m[1:] + inner_m[:-1]) / 2 if len(inner_m) < 7 else []
    across_m = np.unique(np.round(np.r_[inner_m, halves_m, rim_m], 9))
    return MeshHex.init_tensor(across_m, across_m, slab.thickness_m * np.linspace(0, 1, 6) ** 2)


def compare(seed):
    """The rise above the coolant and the time to damage: the simulator's, then the elements'."""
    plant = CustomPlant(**described_plant(Random(seed)))
    ours = settled(plant, AIR_C)
    model, edges_m, coolant_c = ours.model, ours.spot.edges_m, ours.coolant_c
    slab, light_w, shares = model.slab, model.light_m2 * DNI_W_M2, ours.spot.shares((0, 0, 1))
    flux_w_m2 = light_w * shares / (edges_m[1] - edges_m[0]) ** 2
    spill_w_m2 = light_w * (1 - shares.sum()) / slab.side_m**2

    @LinearForm
    def light(v, w):
        column, row = (np.searchsorted(edges_m, each) - 1 for each in w.x[:2])
        return (np.pad(flux_w_m2, (0, 1))[column, row] + spill_w_m2) * v

    mesh, product = _mesh(slab, edges_m), BilinearForm(lambda u, v, _: u * v)
    whole = Basis(mesh, ElementHex2(), intorder=4)
    top, bottom = (
        FacetBasis(mesh, whole.elem, facets=mesh.facets_satisfying(on_face), intorder=4)
        for on_face in (lambda x: x[2] < 1e-12, lambda x: x[2] > slab.thickness_m * (1 - 1e-9))
    )
    conducts = slab.metal.w_m_k * BilinearForm(lambda u, v, _: dot(grad(u), grad(v))).assemble(
        whole
    )
    holds = slab.metal.kg_m3 * slab.metal.j_kg_k * product.assemble(whole)
    cools, heat = product.assemble(bottom) / slab.side_m**2, light.assemble(top)

    # Temperatures count from the air's.
    middles_m = (edges_m[1:] + edges_m[:-1]) / 2
    x_m, y_m = (abs(each).ravel() for each in np.meshgrid(middles_m, middles_m, indexing="ij"))
    under_cells = whole.probes(np.array([x_m, y_m, 0 * x_m]) + 1e-10)

    def cell_c(field):
        return AIR_C + (under_cells @ field + model.stack_m2_k_w * flux_w_m2.ravel()).max()

    film_w_k, dry = 1 / model.film_k_w(model.flow_kg_s), conducts + BLOCK_TO_AIR_W_K * cools
    from_coolant = cools @ np.full(whole.N, film_w_k * (coolant_c - AIR_C))
    field = splu((dry + film_w_k * cools).tocsc()).solve(heat + from_coolant)
    start_c, our_rise_k = cell_c(field), ours.cell_c - coolant_c
    our_s = dry_s(ours, AIR_C, ours.cell_c + DAMAGE_K)
    step_s, course_c = our_s / STEPS, [start_c]
    stepper = splu((holds / step_s + dry).tocsc())
    while course_c[-1] < start_c + DAMAGE_K:
        field = stepper.solve(holds @ field / step_s + heat)
        course_c.append(cell_c(field))
    their_s = step_s * np.interp(start_c + DAMAGE_K, course_c, range(len(course_c)))
    return our_rise_k, our_s, start_c - coolant_c, their_s
