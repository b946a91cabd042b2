"""How uneven the spot of a curved mirror is, in closed form. It errs towards a higher peak."""

from math import ceil, erf, pi, sqrt

from sim.plants.optics import SUN_WIDTH_RAD, Optics

# The light is judged on patches of between these shares of the spot's width.
PATCH_SHARES = (1 / 12, 1 / 6)
PATCHES_MAX = 24
PEAK_SPARE = 1.03


def patches(optics: Optics) -> int:
    """The patches along one side of the cells. Each has one temperature, and most are one cell.

    A cell that is large in its spot is divided, because it is too thin to even out its heat.
    """
    cells, cells_m = round(sqrt(optics.wiring.cells)), optics.cells_m[0]
    most, least = (cells_m / (share * min(cells_m, optics.image_m[0])) for share in PATCH_SHARES)
    return min(cells * ceil(least / cells - 1e-9), ceil(most - 1e-9), PATCHES_MAX)


def share_within(optics: Optics, side_m: float) -> float:
    """The share of the light in a square round the middle of the spot, which is bell-shaped."""
    # Light from the rim comes from farther away and at a slant, which lowers the peak.
    rim = min(1.0, optics.mirror_m2 / (4 * pi * optics.focal_m**2))
    peak_share = (2 / sqrt(1 + rim) - 4 / 3 / (1 + rim) ** 1.5 - 2 / 3) / rim
    blur_rad2 = (2 * optics.slope_rad) ** 2 + (SUN_WIDTH_RAD / 4) ** 2
    return erf(side_m / (optics.focal_m * sqrt(8 * blur_rad2 / peak_share))) ** 2


def peak_to_mean(optics: Optics) -> float:
    """With the middle of the spot on the middle of a patch, as any small error can put it."""
    count, cells_m = patches(optics), optics.cells_m[0]
    on_patch = share_within(optics, cells_m / count) / share_within(optics, cells_m)
    return PEAK_SPARE * on_patch * count**2
