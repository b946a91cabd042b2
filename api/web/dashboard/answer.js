// Sending a command, and showing what became of it.

import { Refusal, request } from "./api.js";
import { byId, element } from "./dom.js";
import { askForToken } from "./token.js";

const ACCEPTED_SHOWN_MS = 6000;
let newest = 0;
let fading;

/** A refusal stays until it is dismissed, or another command is given. */
export function say(kind, heading = "", message = "") {
  clearTimeout(fading);
  byId("answer").dataset.kind = kind;
  byId("answer-text").replaceChildren(element("strong", {}, heading), message && ` ${message}`);
  if (kind === "accepted") fading = setTimeout(() => say("none"), ACCEPTED_SHOWN_MS);
}

/** Sends even without contact: the command may still get through. */
export async function send(label, path, body = {}) {
  const mine = ++newest;
  say("sending", `${label}:`, "sending…");
  try {
    const answer = await (await request(path, { body })).json();
    if (mine === newest) say("accepted", `${label} accepted.`, answer.message);
  } catch (error) {
    // A failure is shown even if a later command has been answered.
    if (!(error instanceof Refusal)) {
      say("refused", `${label} got no answer.`, "It may not have arrived. Check the dish.");
    } else if (error.code === 401) {
      say("refused", `${label} refused.`, "The token is missing or wrong. Enter it, and press again.");
      askForToken({ focus: true });
    } else {
      say("refused", `${label} ${error.code >= 500 ? "not confirmed" : "refused"}.`, error.message);
    }
  }
  dispatchEvent(new Event("commanded"));
}

/**
 * A mistyped token must not first show when Off sun is pressed. The token is checked before the
 * body, so a move to nowhere tries it and never reaches the controller.
 */
export async function checkToken() {
  const { code } = await request("move", { body: {} }).catch((error) => error);
  if (code === 422) return say("accepted", "Token accepted.");
  if (code !== 401) return say("refused", "Token not checked.", "The controller gave no verdict.");
  say("refused", "Token refused.", "Check it, and enter it again.");
  askForToken({ focus: true });
}

export function startAnswers() {
  byId("answer-close").addEventListener("click", () => say("none"));
  addEventListener("keydown", (event) => event.key === "Escape" && say("none"));
}
