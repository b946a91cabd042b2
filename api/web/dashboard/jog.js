// Small steps by hand: a nudge on the sky while tracking, otherwise a move of the axes.

import { say, send } from "./answer.js";
import { byId, setText } from "./dom.js";
import { onSunByChoice } from "./verdict.js";

const NUDGE = {
  stepsDeg: [0.01, 0.05, 0.1],
  hint: "Each press nudges the aim on the sky. Tracking goes on.",
};
const MOVE = {
  stepsDeg: [0.1, 1, 5],
  hint: "Each press moves an axis from where it is now, and switches tracking off.",
};
const GUIDED = "The sun sensor is guiding, so a nudge is refused. To jog, press Off sun first.";
let mode = null;
let current = null;

export function showJog(status, live) {
  current = live ? status : null;
  const wanted = onSunByChoice(status) ? NUDGE : MOVE;
  const guided = wanted === NUDGE && status.pointing.guide === "guiding";
  setText("jog-hint", guided ? GUIDED : `${wanted.hint} Right is clockwise from above.`);
  if (wanted === mode) return;
  mode = wanted;
  byId("jog-step").replaceChildren(
    ...mode.stepsDeg.map((deg, i) => new Option(`${deg}°`, deg, false, i === 1)),
  );
}

export function startJog() {
  for (const button of byId("jog").querySelectorAll("button")) {
    const { right, up } = button.dataset;
    button.addEventListener("click", () => jog(Number(right), Number(up)));
  }
}

function jog(right, up) {
  const stepDeg = Number(byId("jog-step").value);
  if (current && mode === NUDGE) {
    return send("Nudge", "nudge", { right_deg: right * stepDeg, up_deg: up * stepDeg });
  }
  const azimuthDeg = current?.axes.azimuth.position_deg;
  const elevationDeg = current?.axes.elevation.position_deg;
  if (azimuthDeg == null || elevationDeg == null) {
    return say("refused", "Jog not sent.", "Where the dish points now is not known.");
  }
  return send("Jog", "move", {
    azimuth_deg: azimuthDeg + right * stepDeg,
    elevation_deg: elevationDeg + up * stepDeg,
  });
}
