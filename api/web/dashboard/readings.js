// Each reading with its limit and age, and what the plant gives out.

import { byId, element, setChildren, setFigures } from "./dom.js";
import { UNKNOWN, degrees, duration, quantity, titled } from "./format.js";

// In the order shown. A reading that is not named here follows them.
const NAMES = {
  flow: "Coolant flow",
  cell_estimate: "Cell, estimated",
  cell_temp: "Cell sensor",
  coolant_temp: "Coolant",
  outlet_temp: "Outlet",
  resistivity: "Resistivity",
  wind: "Wind",
  dni: "Sunlight (DNI)",
};
const CHECKS = {
  within: { look: "good", mark: "✓", words: "Within limit", quiet: true },
  valid: { look: "plain", mark: "·", words: "Valid", quiet: true },
  idle: { look: "plain", mark: "–", words: "Pump off" },
  low: { look: "bad", mark: "✕", words: "Too low" },
  high: { look: "bad", mark: "✕", words: "Too high" },
  invalid: { look: "bad", mark: "✕", words: "No reading" },
  fault: { look: "bad", mark: "✕", words: "Fault" },
  sound: { look: "good", mark: "✓", words: "Sound", quiet: true },
  active: { look: "bad", mark: "✕", words: "Trips", quiet: true },
  unknown: { look: "plain", mark: "?", words: "Not known", quiet: true },
};

/** Without contact only the names and limits stay. */
export function showReadings(status, live) {
  const rows = [...sensorRows(status), ...encoderRows(status), ...switchRows(status)];
  const blank = { value: UNKNOWN, ageS: null, check: "unknown" };
  setChildren(byId("readings"), rows.map((row) => tableRow(live ? row : { ...row, ...blank })));

  const power = (name, { value_w, source }) => [`${name}, ${source}`, quantity(value_w, "W")];
  const figures = [
    power("Electricity", status.electric),
    power("Heat", status.heat),
    ...Object.entries(status.outputs).map(([name, on]) => [
      titled(name),
      on ? "Switched on" : "Switched off",
    ]),
  ];
  setFigures("outputs", figures.map(([name, value]) => [name, live ? value : UNKNOWN]));
}

function sensorRows({ readings, outputs }) {
  const kinds = Object.keys(NAMES);
  const rows = Object.entries(readings).map(([key, reading]) => {
    const [, kind, number = ""] = /^(.*?)(?:_(\d+))?$/s.exec(key);
    const limits = [
      reading.low != null && `min ${Number(reading.low.toFixed(2))}`,
      reading.high != null && `max ${Number(reading.high.toFixed(2))}`,
    ];
    return {
      rank: kind in NAMES ? kinds.indexOf(kind) : kinds.length,
      name: `${NAMES[kind] ?? titled(kind)} ${number}`.trim(),
      value: quantity(reading.valid ? reading.value : null, reading.unit),
      limit: limits.filter(Boolean).join(", "),
      ageS: reading.age_s,
      check: checkOf(reading, key === "flow" && outputs.pump === false),
    };
  });
  return rows.sort((one, other) => one.rank - other.rank);
}

function checkOf({ valid, value, low, high }, pumpOff) {
  if (!valid || value == null) return "invalid";
  if (low != null && value < low) return pumpOff ? "idle" : "low";
  if (high != null && value >= high) return "high";
  return low == null && high == null ? "valid" : "within";
}

function encoderRows({ axes, trips }) {
  return Object.entries(axes).map(([name, axis]) => {
    const faulty = trips.some((trip) => trip.startsWith(`${name}-`));
    return {
      name: `${titled(name)} axis`,
      value: degrees(axis.position_deg, 2),
      limit: "",
      ageS: axis.encoder_age_s,
      check: faulty ? "fault" : axis.position_deg == null ? "invalid" : "valid",
    };
  });
}

// An axis's own switches show in its row.
function switchRows({ switches, clock_trusted }) {
  return [
    ["Emergency stop", switches.estop, "Released", "Pressed"],
    ["Mains", switches.mains_lost, "On", "Lost"],
    ["Clock", !clock_trusted, "Trusted", "In doubt"],
  ]
    .filter(([, active]) => active != null)
    .map(([name, active, good, bad]) => ({
      name,
      value: active ? bad : good,
      limit: "",
      ageS: 0,
      check: active ? "active" : "sound",
    }));
}

function tableRow({ name, value, limit, ageS, check }) {
  const { look, mark, words, quiet } = CHECKS[check];
  const sign = element("span", { class: "mark", "aria-hidden": true }, mark);
  const verdict = element("span", { class: quiet ? "unseen" : "check" }, ` ${words}`);
  return element(
    "tr",
    { "data-check": look },
    element("th", { scope: "row" }, element("span", {}, sign, name)),
    element("td", { class: "value" }, value, verdict),
    element("td", {}, limit),
    element("td", {}, duration(ageS)),
  );
}
