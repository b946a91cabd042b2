// The demo's panel of faults. A real controller has no such route, and the panel stays hidden.

import { send } from "./answer.js";
import { offers, oneAtATime, read } from "./api.js";
import { byId, element, setText } from "./dom.js";
import { askForToken, hasToken, useToken } from "./token.js";

const PUMP = "pump-stop";
const boxes = new Map();
let pumpStopped = false;
let tripped = false;
let isDemo = null;

export const refreshDemo = oneAtATime(async () => {
  try {
    isDemo ??= await offers("demo");
    if (isDemo) showFaults(await read("demo"));
  } catch {
    isDemo = null; // Asked again at the next refresh.
    return;
  }
  byId("demo").hidden = !isDemo;
  // Asked for now, so that it is not first missed when Off sun is pressed.
  if (!hasToken()) askForToken();
});

function showFaults({ faults, token }) {
  if (token) useToken(token);
  faults.forEach(showFault);
  pumpStopped = faults.some(({ name, active }) => name === PUMP && active);
  showInvitation();
}

export function showDemo(status) {
  tripped = status.trips.length > 0;
  showInvitation();
}

function showInvitation() {
  let words = "Nothing here is real. Stop the pump, and watch the dish turn away from the sun.";
  if (tripped) words = "Once the cause has gone, press Reset and the dish goes back to work.";
  if (pumpStopped) words = "The pump is dead. Try Reset: it is refused until you mend the pump.";
  setText("demo-invitation", words);
  setText("demo-pump", pumpStopped ? "Mend the pump" : "Stop the pump");
}

function showFault({ name, label, active }) {
  if (!boxes.has(name)) {
    const box = element("input", { type: "checkbox" });
    box.addEventListener("change", () => setFault(name, box.checked));
    byId("faults").append(element("label", {}, box, label));
    boxes.set(name, box);
  }
  boxes.get(name).checked = active;
}

const setFault = (name, active) => send(active ? "Fault" : "Repair", "demo/fault", { name, active });

export function startDemo() {
  byId("demo-pump").addEventListener("click", () => setFault(PUMP, !pumpStopped));
  byId("demo-more").addEventListener("click", (event) => {
    const faults = byId("faults");
    faults.hidden = !faults.hidden;
    event.target.setAttribute("aria-expanded", !faults.hidden);
  });
}
