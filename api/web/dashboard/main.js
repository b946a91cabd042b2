// Joins the live status to the panels, and decides when the slower data is fetched.

import { checkToken, startAnswers } from "./answer.js";
import { showBanner } from "./banner.js";
import { showWish, startCommands } from "./commands.js";
import { keepContact } from "./contact.js";
import { refreshDemo, showDemo, startDemo } from "./demo.js";
import { refreshEnergy, showEnergy } from "./energy.js";
import { noteEvents, refreshEvents } from "./events.js";
import { useZone } from "./format.js";
import { noteHistory, refreshHistory, startHistory } from "./history.js";
import { showJog, startJog } from "./jog.js";
import { showPointing } from "./pointing.js";
import { showReadings } from "./readings.js";
import { refreshReceiver, showReceiver } from "./receiver.js";
import { refreshSunPath, showSky } from "./sky.js";
import { askForToken, startToken } from "./token.js";
import { showTrips } from "./trips.js";
import { verdictOf, verdictOfSilence } from "./verdict.js";

const PANELS = [
  showTrips,
  showReadings,
  showEnergy,
  showSky,
  showPointing,
  showReceiver,
  showWish,
  showJog,
  showDemo,
  noteHistory,
  noteEvents,
];
const REFRESH_MS = 5000;
// By the controller's clock, so that a fast demo and a clock step get their new day too.
const SUN_PATH_EVERY_MS = 600_000;

let last = null;
let live = false;

const story = (status) => [status.state, status.trips, status.warnings].join();
const counted = (status) => status.energy?.total.possible_s;
const period = (status) => Math.floor(Date.parse(status.time_utc) / SUN_PATH_EVERY_MS);

function onStatus(status) {
  const [before, returned] = [last, !live];
  [last, live] = [status, true];
  useZone(status.plant.time_zone ?? null);
  showBanner(status, verdictOf(status));
  for (const show of PANELS) show(status, true);
  if (returned) refreshDemo();
  if (returned) refreshHistory();
  if (returned) refreshReceiver();
  if (returned || story(status) !== story(before)) refreshEvents();
  if (status.energy && (returned || counted(status) !== counted(before))) refreshEnergy();
  if (returned || period(status) !== period(before)) refreshSunPath();
}

function onSilence(silentS, refusal) {
  live = false;
  showBanner(null, verdictOfSilence(last, silentS, refusal));
  if (last) for (const show of PANELS) show(last, false);
  if (refusal?.code === 401) askForToken();
}

function refreshLists() {
  if (!live) return;
  refreshEvents();
  refreshDemo();
}

startToken(checkToken);
startAnswers();
startCommands();
startJog();
startDemo();
startHistory();
keepContact(onStatus, onSilence);
addEventListener("commanded", refreshLists);
setInterval(() => {
  refreshLists();
  if (live) refreshHistory();
}, REFRESH_MS);
