// Numbers, times and names as the operator reads them.

export const UNKNOWN = "—";

// Rounded first, or a hair under zero would read "-0.0".
const fixed = (value, digits) => Number(value.toFixed(digits)).toFixed(digits);

export const degrees = (value, digits = 1) =>
  value == null ? UNKNOWN : `${fixed(value, digits)}°`;

export function quantity(value, unit) {
  if (value == null) return UNKNOWN;
  const smallFlow = unit === "L/min" && value < 10;
  return `${fixed(value, unit.startsWith("W") ? 0 : smallFlow ? 2 : 1)} ${unit}`;
}

export function duration(seconds) {
  if (seconds == null) return UNKNOWN;
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return `${Math.round(seconds / 3600)} h`;
}

export const dateOf = (timeUtc) => timeUtc.slice(0, 10);
export const clockOf = (timeUtc) => timeUtc.slice(11, 19);

/** With the date, unless it is today's. */
export const when = (timeUtc, nowUtc) =>
  `${dateOf(timeUtc) === dateOf(nowUtc) ? "" : `${dateOf(timeUtc)} `}${clockOf(timeUtc)}`;

/** "off_sun" becomes "Off sun". */
export const titled = (name) => name.charAt(0).toUpperCase() + name.slice(1).replace(/[-_]/g, " ");
