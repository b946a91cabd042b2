// The receiver as the mirrors see it, and where the image falls by the controller's own angles.

import { oneAtATime, read } from "./api.js";
import { byId, setText } from "./dom.js";
import { cos, sin } from "./keepout.js";

// Farther off the sun, the beam has spread too much to be drawn as an image.
const DRAWN_UP_TO_DEG = 30;
// Half the drawing's width, in its own units.
const HALF = 100;
let view = null;

export const refreshReceiver = oneAtATime(async () => {
  view = await read("receiver").catch(() => view);
});

/** The tangents of the sun's angles to the right of the axis and above it; null if behind it. */
function sunSeen({ sun, dish, pointing }) {
  const turn = sun.azimuth_deg - dish.azimuth_deg;
  const [ahead, up] = [cos(sun.elevation_deg) * cos(turn), sin(sun.elevation_deg)];
  const along = up * sin(dish.elevation_deg) + ahead * cos(dish.elevation_deg);
  if (along <= 0) return null;
  // The trim is how far the real sun is from the model's.
  return [
    (cos(sun.elevation_deg) * sin(turn) + sin(pointing.trim_right_deg)) / along,
    (up * cos(dish.elevation_deg) - ahead * sin(dish.elevation_deg) + sin(pointing.trim_up_deg)) / along,
  ];
}

const length = (m) => (m < 0.02 ? `${(1000 * m).toFixed(1)} mm` : `${(100 * m).toFixed(0)} cm`);

/** The image's shift in metres, or null if there is none to draw; and what to say of it. */
function imageOf(status, live) {
  if (!live) return [null, "No contact."];
  if (status.sun.elevation_deg < 0) return [null, "The sun is down."];
  if (!status.dish || !status.clock_trusted) return [null, "Where the beam lands is not known."];
  const seen = sunSeen(status);
  const limit = sin(DRAWN_UP_TO_DEG) / cos(DRAWN_UP_TO_DEG);
  const off = seen && (status.plant.line_half_length_deg ? Math.abs(seen[1]) : Math.hypot(...seen));
  if (!seen || off > limit) return [null, "The beam lands far from the receiver."];
  if (status.pointing.light_seen === false) return [null, "Nothing shows light on the receiver."];
  const shift = seen.map((tan, axis) => -tan * view.shift_m_per_tan[axis]);
  const touches = shift.every(
    (m, axis) => 2 * Math.abs(m) < view.cells_m[axis] + view.image_m[axis] + view.blur_m,
  );
  const far = length(Math.hypot(...shift));
  if (!touches) return [shift, `The beam lands ${far} from the cells, and is still concentrated.`];
  const onto = status.switches.shutter_closed ? "the closed shutter" : "the cells";
  return [shift, `The image is on ${onto}, ${far} from the centre.`];
}

function draw(id, size, scale, middle = [0, 0]) {
  const node = byId(id);
  node.setAttribute("visibility", size ? "visible" : "hidden");
  if (!size) return;
  // A thin row of cells must still be seen.
  const [width, height] = size.map((m) => Math.max(2, m * scale));
  const box = { x: middle[0] * scale - width / 2, y: -middle[1] * scale - height / 2, width, height };
  for (const [name, value] of Object.entries(box)) node.setAttribute(name, value.toFixed(1));
}

export function showReceiver(status, live) {
  byId("receiver-figure").hidden = !view;
  if (!view) return;
  const [shift, words] = imageOf(status, live);
  const image = view.image_m.map((m) => m + (view.is_round ? view.blur_m : 0));
  const reach = (axis) =>
    Math.max((view.block_m ?? view.cells_m)[axis] / 2, Math.abs(shift?.[axis] ?? 0) + image[axis] / 2 + view.blur_m);
  const scale = (0.92 * HALF) / Math.max(reach(0), reach(1));
  draw("block", view.block_m, scale);
  draw("cells", view.cells_m, scale);
  draw("image", shift && image, scale, shift ?? undefined);
  byId("image").classList.toggle("round", view.is_round);
  byId("blur").setAttribute("stdDeviation", ((view.blur_m * scale) / 4).toFixed(2));
  setText("receiver-words", words);
  setText("receiver-scale", `The picture is ${length((2 * HALF) / scale)} wide. It is estimated from the encoders.`);
}
