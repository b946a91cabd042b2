// The live status, and knowing when it has stopped being live.
//
// The status is asked for, not streamed: an answer is no older than its question, whereas a
// stream can deliver a backlog after a stall or a sleep, and it would look new.

import { Refusal, request } from "./api.js";

const SILENCE_MS = 3000;
const EVERY_MS = 250;
const RETRY_MS = 1000;

// One clock can be set back, and the other stops while the device sleeps.
const now = () => [Date.now(), performance.now()];
const ageMs = (then) => Math.max(...now().map((ms, i) => ms - then[i]));

/**
 * Calls onStatus(status) for each fresh report. While there is none, it calls onSilence(silentS,
 * refusal) again and again. A closed, a hung and a mute server all end up there.
 */
export function keepContact(onStatus, onSilence) {
  let heard = now();
  let failure = null;
  let wake = () => {};

  function watch() {
    if (!failure && !document.hidden && ageMs(heard) <= SILENCE_MS) return;
    onSilence(ageMs(heard) / 1000, failure instanceof Refusal ? failure : null);
  }

  async function ask() {
    const asked = now();
    let status;
    try {
      status = await (await request("status", { signal: AbortSignal.timeout(SILENCE_MS) })).json();
    } catch (error) {
      failure = error;
      return;
    }
    if (document.hidden || ageMs(asked) > SILENCE_MS) return;
    onStatus(status);
    // Last: a report that could not be shown does not count as heard.
    [heard, failure] = [asked, null];
  }

  async function run() {
    for (;;) {
      // A hidden tab's timers are slowed, so it could not keep watch.
      if (!document.hidden) await ask().catch(reportError);
      await new Promise((resume) => {
        wake = resume;
        setTimeout(resume, failure ? RETRY_MS : EVERY_MS);
      });
    }
  }

  // Blanked on the way out, so that a waking phone's first frame holds no old number.
  document.addEventListener("visibilitychange", () => (document.hidden ? watch() : wake()));
  setInterval(watch, EVERY_MS);
  run();
}
