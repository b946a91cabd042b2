"""The NIPC and the tube in Mitsuba 3. They are built from the studies' words, and share no code
with our tracer: Mitsuba draws the samples, finds the hits, and reflects and refracts."""

import math

import drjit as dr
import mitsuba as mi
import numpy as np

mi.set_variant("llvm_ad_mono")
Move = mi.ScalarTransform4f

SUN_RADIUS_RAD = 0.00465
FOCAL_M, MIRROR_M, REACH = 1.70, 0.10, 10
# The rays start between the mirrors and the receiver, over a square that covers the array.
START_M, START_HALF_M = 0.1, 1.1
OUTER_M, INNER_M, PLATE_HALF_M, PLATE_TOP_M = 0.030, 0.027, 0.025, 0.0015
GLASS, WATER = 1.47, 1.333
GLASS_PER_M, WATER_PER_M = 4.0, 0.045  # at 0.55 µm
BATCH = 2**20


def sampler(seed):
    drawn = mi.load_dict({"type": "independent"})
    drawn.seed(seed, BATCH)
    return drawn


def scene(*shapes):
    return mi.load_dict({"type": "scene", **{f"shape{n}": each for n, each in enumerate(shapes)}})


def rectangle(middle, facing, half_m, **more):
    at = Move().look_at(middle, np.add(middle, facing), [0, 1, 0]).scale([*half_m, 1])
    return {"type": "rectangle", "to_world": at, **more}


class Nipc:
    """Its mirrors always shade and block each other. The receiver casts no shadow."""

    def __init__(self):
        mirrors, silver = [], mi.load_dict({"type": "conductor", "material": "none"})
        for column in range(-REACH, REACH + 1):
            for row in range(-REACH, REACH + 1):
                if column and (abs(column), abs(row)) != (REACH, REACH):
                    x, y = column * MIRROR_M, row * MIRROR_M
                    tilt, bearing = math.atan(math.hypot(x, y) / FOCAL_M) / 2, math.atan2(-y, -x)
                    sideways = math.sin(tilt) * np.array([math.cos(bearing), math.sin(bearing)])
                    facing = [*sideways, math.cos(tilt)]
                    mirrors.append(rectangle([x, y, 0], facing, [MIRROR_M / 2] * 2, bsdf=silver))
        receiver = rectangle([0, 0, FOCAL_M], [0, 0, -1], [1, 1])
        self._whole, self._receiver = scene(*mirrors, receiver), scene(receiver)

    def suns(self, error_deg, window, batches, blocking=True):
        """On the pixels of one of our tracer's windows."""
        error = math.radians(error_deg)
        sun = mi.Frame3f(dr.opaque(mi.Vector3f, [0, math.sin(error), math.cos(error)]))
        (width_m, height_m), columns, rows = window.pixel_m, window.columns, window.rows
        power = dr.zeros(mi.Float, rows * columns)
        for batch in range(batches):
            drawn = sampler(batch)
            to_sun = sun.to_world(_on_disc(drawn.next_2d()))
            start = (2 * drawn.next_2d() - 1) * START_HALF_M
            hit = self._whole.ray_intersect(mi.Ray3f([start.x, start.y, START_M], -to_sun))
            way, share = hit.bsdf().sample(mi.BSDFContext(), hit, 0.5, [0.5, 0.5], hit.is_valid())
            onward = hit.spawn_ray(hit.to_world(way.wo))
            end = (self._whole if blocking else self._receiver).ray_intersect(
                onward, hit.is_valid()
            )
            column = dr.floor((end.p.x - window.middle_m[0]) / width_m + columns / 2)
            row = dr.floor((end.p.y - window.middle_m[1]) / height_m + rows / 2)
            lands = hit.is_valid() & end.is_valid() & (end.p.z > FOCAL_M / 2)
            lands &= (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
            dr.scatter_add(power, share[0] * to_sun.z, mi.UInt32(row * columns + column), lands)
            dr.eval(power)
        each_m2 = (2 * START_HALF_M) ** 2 / (batches * BATCH)
        return power.numpy().reshape(rows, columns) * each_m2 / (width_m * height_m)


def _on_disc(even):
    # The cosine of so small a cone is too near to 1 for single precision.
    off = mi.warp.square_to_uniform_disk_concentric(even) * SUN_RADIUS_RAD
    return dr.normalize(mi.Vector3f(off.x, off.y, 1))


def tube_on_plate(strips, batches, bounces=8):
    """The flux on each strip at 0.55 µm, with every reflection inside the tube followed."""

    def wall(radius_m, inside, outside):
        glass = {"type": "dielectric", "int_ior": inside, "ext_ior": outside}
        ends = {"p0": [0, -1, 0], "p1": [0, 1, 0]}
        return {"type": "cylinder", "radius": radius_m, "bsdf": glass, **ends}

    plate = rectangle([0, 0, PLATE_TOP_M], [0, 0, 1], [PLATE_HALF_M, 1])
    tube = scene(wall(OUTER_M, GLASS, 1.0), wall(INNER_M, WATER, GLASS), plate)
    # Power, not radiance, so that refraction does not scale it.
    context, power = mi.BSDFContext(mi.TransportMode.Importance), dr.zeros(mi.Float, strips)
    for batch in range(batches):
        drawn = sampler(batch)
        ray = mi.Ray3f([(2 * drawn.next_1d() - 1) * OUTER_M, 0, 2 * OUTER_M], [0, 0, -1])
        left, alive = mi.Float(1), mi.Bool(True)
        for _ in range(bounces):
            hit = tube.ray_intersect(ray, alive)
            alive &= hit.is_valid()
            out_m = dr.norm((ray.o + hit.p) / 2)
            per_m = dr.select(
                out_m < INNER_M, WATER_PER_M, dr.select(out_m < OUTER_M, GLASS_PER_M, 0)
            )
            left *= dr.exp(-per_m * hit.t)
            on_plate = alive & (dr.norm(hit.p) < INNER_M - 1e-3)
            strip = mi.UInt32(dr.clip((hit.p.x / PLATE_HALF_M + 1) / 2 * strips, 0, strips - 1))
            dr.scatter_add(power, left, strip, on_plate & (ray.d.z < 0))
            alive &= ~on_plate
            way, share = hit.bsdf().sample(context, hit, drawn.next_1d(), drawn.next_2d(), alive)
            ray, left = hit.spawn_ray(hit.to_world(way.wo)), left * share[0]
            drawn.schedule_state()
            dr.eval(ray, left, alive, power)
    return power.numpy() * strips * OUTER_M / (PLATE_HALF_M * batches * BATCH)
