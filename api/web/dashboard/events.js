// The event log, newest first.

import { oneAtATime, read } from "./api.js";
import { byId, element, setChildren, setText } from "./dom.js";
import { titled, when } from "./format.js";
import { stateTitle } from "./verdict.js";

const SHOWN = 100;
let failed = false;
let nowUtc;

export function noteEvents(status, live) {
  nowUtc = status.time_utc;
  setText("events-note", live && !failed ? "" : "Not up to date");
}

// The whole page of events each time: without a history, ids start again at a restart.
export const refreshEvents = oneAtATime(async () => {
  const answer = await read(`events?limit=${SHOWN}`).catch(() => null);
  failed = !answer;
  if (failed) return;
  setChildren(byId("events"), answer.events.reverse().map(row));
});

function row({ time_utc, kind, message }) {
  const words = kind === "state" ? stateTitle(message) : message;
  return element(
    "li",
    { "data-kind": kind },
    element("time", { datetime: time_utc }, when(time_utc, nowUtc).replaceAll("-", "\u2011")),
    element("span", {}, element("b", {}, titled(kind)), ` ${words}`),
  );
}
