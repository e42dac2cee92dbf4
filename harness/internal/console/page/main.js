// Starts the page, and keeps it up to date. It asks again only once it has drawn the last answer, so a slow browser just asks less often.

import { api, explain, Refusal, setToken } from "./api.js";
import { find, setText } from "./dom.js";
import { Clock } from "./format.js";
import { buildForm } from "./forms.js";
import { Plots } from "./plots.js";
import { showCommands, showFaults, showMessages, showPhase, showState, toneOf } from "./status.js";
import { showValues } from "./values.js";

/** @import {State} from "./api.js" */

/** In milliseconds. */
const refreshEvery = 500, retryEvery = 2000, complainFor = 8000;

const rawBytes = "raw bytes";

/** Ends the wait for the next refresh. */
let wake = () => {};
let stale = false;

function refreshSoon() {
  stale = true;
  wake();
}

/** @param {number} milliseconds */
function rest(milliseconds) {
  return new Promise((resolve) => {
    wake = () => resolve(undefined);
    setTimeout(wake, stale ? 0 : milliseconds);
  }).then(() => (stale = false));
}

/** What went wrong with a button of the clock. */
let complaint = "";

/** @param {string} text @param {boolean} usable says whether the run takes input */
function showBanner(text, usable) {
  const banner = find("banner", HTMLElement);
  setText(banner, text);
  banner.hidden = !text;
  document.querySelectorAll("fieldset").forEach((fieldset) => (fieldset.disabled = !usable));
}

/** @param {Parameters<typeof api.clock>[0]} change */
async function setClock(change) {
  complaint = await api.clock(change).then(() => "", (error) => `The clock was not changed: ${explain(error)}`);
  if (complaint) setTimeout(() => (complaint = ""), complainFor);
  delete find("speed", HTMLElement).dataset.shown;
  refreshSoon();
}

/** @param {Clock} clock */
async function connectControls(clock) {
  const forms = await api.forms();
  const raw = { name: rawBytes, doc: "Sends any bytes, unchecked.", inputs: [{ name: "raw", required: true, valid: forms.command_size ? `${forms.command_size} bytes in hexadecimal make a command` : "Bytes in hexadecimal" }] };
  buildForm("command", "Send", [...forms.commands, raw], async (command, args) => {
    const sent = await api.send(command === rawBytes ? { raw: args.raw } : { command, args }).finally(refreshSoon);
    return { text: `${sent.status} at ${clock.time(sent.at)}${sent.reason ? `: ${sent.reason}` : ""}`, tone: toneOf(sent) };
  });
  buildForm("fault", "Inject", forms.faults, async (kind, keys) => {
    const fault = await api.inject({ ...keys, kind }).finally(refreshSoon);
    return { text: `injected at ${clock.time(fault.from)}`, tone: "good" };
  });
  const pause = find("pause", HTMLElement), speed = find("speed", HTMLSelectElement);
  pause.addEventListener("click", () => setClock({ paused: pause.textContent === "Pause" }));
  speed.addEventListener("change", () => setClock({ speed: speed.value }));
  find("step", HTMLElement).addEventListener("click", () => setClock({ step: "1m" }));
  for (const id of ["search", "record", "live-only"]) find(id, HTMLElement).addEventListener("input", refreshSoon);
}

/** Shows a run until it no longer answers. @param {State} state */
async function follow(state) {
  const clock = new Clock(state.start);
  const plots = new Plots(state.computer, clock, refreshSoon);
  try {
    await connectControls(clock);
    find("main", HTMLElement).hidden = false;
    for (;;) {
      showState(state, clock);
      const news = { running: "", paused: "", waiting: `The run is waiting for ${state.waiting_for}.`, ended: "The run has ended." }[state.phase];
      showBanner(complaint || news, state.phase !== "ended");
      await Promise.all([
        showValues(state, clock, plots),
        plots.refresh(state),
        api.commands().then((commands) => showCommands(commands, clock)),
        api.faults().then((faults) => showFaults(faults, clock)),
        api.messages().then((messages) => showMessages(messages, clock)),
      ]);
      await rest(refreshEvery);
      state = await api.state();
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (state.phase !== "ended") showPhase("no answer", "bad");
    showBanner(`${state.phase === "ended" ? "The run has ended" : error.message}. This is how it last stood.`, false);
  }
}

/** Asks until flatsat answers, with a form for the token if it wants one. */
async function reach() {
  for (;;) {
    try {
      return await api.state();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      find("login", HTMLElement).hidden = error.status !== 401;
      if (error.status === 401) showPhase(sessionStorage.getItem("token") ? "wrong token" : "locked", "bad");
      await rest(retryEvery);
    }
  }
}

function takeTokenFromAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  setToken(token);
  history.replaceState(null, "", location.pathname);
  refreshSoon();
}

takeTokenFromAddress();
addEventListener("hashchange", takeTokenFromAddress);
find("login", HTMLElement).addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(find("token", HTMLInputElement).value.trim());
  refreshSoon();
});
const first = await reach();
find("login", HTMLElement).hidden = true;
await follow(first);
await rest(retryEvery);
await reach();
location.reload(); // it may be another run, of another computer
