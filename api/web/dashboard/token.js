// The access token: from the address, the form or the demo.

import { byId } from "./dom.js";

const KEY = "sunward.token.v1";
let token = "";

export const authorization = () => (token ? { Authorization: `Bearer ${token}` } : {});

/** Shows the form. It takes the focus only when the operator's own press needed it. */
export function askForToken({ focus = false } = {}) {
  const form = byId("token-form");
  form.hidden = false;
  if (focus) form.elements.token.focus();
}

/** For this page only: the demo hands out its token at every start. */
export function useToken(value) {
  token = value;
  byId("token-form").hidden = true;
}

function withStorage(job) {
  try {
    return job(localStorage);
  } catch {
    return null; // Storage is switched off, so the token lasts as long as the page.
  }
}

function keep(value) {
  useToken(value);
  withStorage((storage) => (value ? storage.setItem(KEY, value) : storage.removeItem(KEY)));
  byId("token-forget").hidden = !value;
}

function takeFromAddress() {
  const given = /^#token=(.+)/.exec(location.hash)?.[1];
  if (!given) return;
  history.replaceState(null, "", location.pathname + location.search);
  // Not URLSearchParams, which would turn a token's "+" into a space.
  keep(given.replace(/%([2-7][0-9a-f])/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16))));
}

export const hasToken = () => Boolean(token);

export function startToken(onEntered) {
  keep(withStorage((storage) => storage.getItem(KEY)) ?? "");
  takeFromAddress();
  addEventListener("hashchange", takeFromAddress);
  const form = byId("token-form");
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    keep(form.elements.token.value.trim());
    form.reset();
    onEntered();
  });
  byId("token-forget").addEventListener("click", () => {
    keep("");
    askForToken({ focus: true });
  });
}
