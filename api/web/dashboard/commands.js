// The command buttons and forms.

import { send } from "./answer.js";
import { byId, setText } from "./dom.js";

const WISHES = {
  track: "tracking",
  "off-sun": "off the sun",
  park: "park",
  stow: "stow",
  move: "a manual position",
};

export function startCommands() {
  for (const button of document.querySelectorAll("[data-command]")) {
    button.addEventListener("click", () => send(button.textContent, button.dataset.command));
  }
  sendOnSubmit("reset-form", "Reset", "reset");
  sendOnSubmit("go-form", "Go to", "move");
  byId("reset-form").addEventListener("submit", (event) => event.target.reset());
}

function sendOnSubmit(id, label, path) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    // An empty field is left out: it does not mean zero.
    const given = [...new FormData(event.target)].filter(([, text]) => text !== "");
    send(label, path, Object.fromEntries(given.map(([name, text]) => [name, Number(text)])));
  });
}

/** Marks what the operator last asked for, which a trip may be overruling. */
export function showWish(status, live) {
  setText("wish", live ? `Asked for: ${WISHES[status.wish]}` : "");
  for (const button of document.querySelectorAll("[data-wish]")) {
    button.setAttribute("aria-current", live && button.dataset.command === status.wish);
  }
}
