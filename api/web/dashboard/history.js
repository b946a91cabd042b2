// Which stretch of history is shown or exported.

import { say } from "./answer.js";
import { Refusal, oneAtATime, read, request } from "./api.js";
import { drawCharts, makeCharts } from "./charts.js";
import { byId, element, setText } from "./dom.js";
import { when } from "./format.js";

const POINTS = 400;
const EXPORT_PATIENCE_MS = 60_000;
let latest = null;
let inView = false;
let note = "";

export function noteHistory(status, live) {
  latest = status;
  setText("history-note", live ? note : "Not up to date");
}

/** By the controller's clock, which need not agree with this device's. */
function chosenRange() {
  const endMs = Date.parse(latest.time_utc);
  const iso = (ms) => new Date(ms).toISOString();
  return { start: iso(endMs - 1000 * byId("range").value), end: iso(endMs) };
}

const problem = (error) => (error instanceof Refusal ? error.message : "It could not be loaded.");

export const refreshHistory = oneAtATime(async () => {
  if (!latest || !inView) return;
  const range = chosenRange();
  try {
    const history = await read(`history?${new URLSearchParams({ ...range, points: POINTS })}`);
    await drawCharts(history, latest, range);
    const lastUtc = history.time_utc.at(-1);
    note = lastUtc ? `Up to ${when(lastUtc, range.end)}` : "Nothing is recorded in this range";
  } catch (error) {
    note = `Not up to date. ${problem(error)}`;
  }
});

async function exportCsv() {
  if (!latest) return say("refused", "Export failed.", "The controller has not reported.");
  const range = chosenRange();
  try {
    // Fetched, not linked, because the request may need the token.
    const response = await request(`history?${new URLSearchParams({ ...range, format: "csv" })}`, {
      signal: AbortSignal.timeout(EXPORT_PATIENCE_MS),
    });
    const href = URL.createObjectURL(await response.blob());
    const download = `sunward-${range.end.slice(0, 19).replaceAll(":", "")}Z.csv`;
    element("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), EXPORT_PATIENCE_MS);
  } catch (error) {
    say("refused", "Export failed.", problem(error));
  }
}

export function startHistory() {
  makeCharts();
  byId("range").addEventListener("change", refreshHistory);
  byId("export").addEventListener("click", exportCsv);
  new IntersectionObserver((entries) => {
    inView = entries.at(-1).isIntersecting;
    refreshHistory();
  }).observe(byId("history"));
}
