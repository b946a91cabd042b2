// The zone around the sun, as tracker/keepout.py and tracker/line_focus.py define it.
// Directions are {azimuth_deg, elevation_deg}.

const END_WEIGHT = 5;
const OUTLINE_POINTS = 120;

const RADIAN = Math.PI / 180;
export const sin = (deg) => Math.sin(deg * RADIAN);
export const cos = (deg) => Math.cos(deg * RADIAN);
const asin = (value) => Math.asin(Math.max(-1, Math.min(1, value))) / RADIAN;
const atan2 = (y, x) => Math.atan2(y, x) / RADIAN;

const direction = (azimuth_deg, elevation_deg) => ({ azimuth_deg, elevation_deg });
const steps = (from, to) =>
  Array.from({ length: OUTLINE_POINTS + 1 }, (_, i) => from + ((to - from) * i) / OUTLINE_POINTS);

/** The elevation at which light is on a line focus, with the azimuth this far off the sun's. */
const litElevationDeg = (turnDeg, sun) =>
  atan2(sin(sun.elevation_deg), cos(sun.elevation_deg) * cos(turnDeg));

export function inKeepOut({ dish, sun, plant, sun_separation_deg }) {
  if (!plant.line_half_length_deg) return sun_separation_deg < plant.off_sun_deg;
  const turnDeg = dish.azimuth_deg - sun.azimuth_deg;
  const alongDeg = asin(Math.abs(cos(sun.elevation_deg) * sin(turnDeg)));
  const acrossDeg = Math.abs(((dish.elevation_deg - litElevationDeg(turnDeg, sun) + 540) % 360) - 180);
  const pastEndDeg = alongDeg - plant.line_half_length_deg;
  return Math.max(acrossDeg, END_WEIGHT * pastEndDeg) < plant.off_sun_deg;
}

/** The zone's edge as closed loops of directions. */
export function keepOutLoops(sun, plant) {
  return plant.line_half_length_deg ? band(sun, plant) : [cone(sun, plant.off_sun_deg)];
}

function cone(sun, radiusDeg) {
  const [up, level] = [sin(sun.elevation_deg), cos(sun.elevation_deg)];
  return steps(0, 360).map((aroundDeg) => {
    const [above, aside] = [sin(radiusDeg) * cos(aroundDeg), sin(radiusDeg) * sin(aroundDeg)];
    return direction(
      sun.azimuth_deg + atan2(aside, cos(radiusDeg) * level - above * up),
      asin(cos(radiusDeg) * up + above * level),
    );
  });
}

function band(sun, { line_half_length_deg, off_sun_deg }) {
  const reachDeg = Math.min(90, line_half_length_deg + off_sun_deg / END_WEIGHT);
  const endDeg = asin(sin(reachDeg) / cos(sun.elevation_deg));
  const edge = (offsetDeg, clamp) =>
    steps(-endDeg, endDeg).map((turnDeg) =>
      direction(sun.azimuth_deg + turnDeg, clamp(90, litElevationDeg(turnDeg, sun) + offsetDeg)),
    );
  // The part beyond the zenith is a loop of its own: one loop would cross itself there.
  return [Math.min, Math.max].map((clamp) => [
    ...edge(-off_sun_deg, clamp),
    ...edge(off_sun_deg, clamp).reverse(),
  ]);
}
