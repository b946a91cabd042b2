// The sky as a map: the zenith in the middle, north up, east right, one unit to the degree.

import { oneAtATime, read } from "./api.js";
import { byId, setText } from "./dom.js";
import { degrees } from "./format.js";
import { cos, keepOutLoops, sin } from "./keepout.js";

const LOWEST_DEG = -5;

function project({ azimuth_deg, elevation_deg }) {
  const radius = 90 - elevation_deg;
  return `${(radius * sin(azimuth_deg)).toFixed(2)} ${(-radius * cos(azimuth_deg)).toFixed(2)}`;
}

const line = (directions) => (directions.length ? `M${directions.map(project).join("L")}` : "");

function place(id, direction) {
  byId(id).setAttribute("visibility", direction ? "visible" : "hidden");
  if (direction) byId(id).setAttribute("transform", `translate(${project(direction)})`);
}

/** A dish that faces the ground is drawn just outside the horizon. */
const onPlot = (direction) =>
  direction && { ...direction, elevation_deg: Math.max(LOWEST_DEG, direction.elevation_deg) };

export function showSky(status, live) {
  const { sun, dish, target, plant } = status;
  const day = live && sun.elevation_deg > -1;
  const near = live && sun.elevation_deg > -plant.off_sun_deg;
  const loops = near ? keepOutLoops(sun, plant) : [];
  byId("keep-out").setAttribute("d", loops.map((loop) => `${line(loop)}Z`).join(""));
  byId("route").setAttribute("d", live && dish && target ? line([dish, target].map(onPlot)) : "");
  place("sun", day && sun);
  place("dish", live && onPlot(dish));
  setText("sky-note", !live ? "No contact" : day ? "" : "The sun is down");
  setText("zone-key", `Keep-out, ${plant.off_sun_deg}°`);

  const where = (at) =>
    at ? `azimuth ${degrees(at.azimuth_deg, 0)}, elevation ${degrees(at.elevation_deg, 0)}` : "unknown";
  const words = live ? `Sun: ${where(sun)}. Dish: ${where(dish)}.` : "No contact.";
  byId("sky").setAttribute("aria-label", `Sky plot. ${words}`);
}

/** Returns without drawing if the path cannot be had: the next refresh tries again. */
export const refreshSunPath = oneAtATime(async () => {
  const path = await read("sun-path").catch(() => null);
  if (!path) return;
  const points = path.azimuth_deg
    .map((azimuth_deg, i) => ({ azimuth_deg, elevation_deg: path.elevation_deg[i] }))
    .filter((point) => point.elevation_deg > LOWEST_DEG);
  byId("sun-path").setAttribute("d", line(points));
});
