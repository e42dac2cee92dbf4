// The table of latest values.

import { api } from "./api.js";
import { find, make, setText, sync } from "./dom.js";
import { count, number } from "./format.js";

/** @import {State, Value} from "./api.js" */
/** @import {Clock} from "./format.js" */
/** @import {Plots} from "./plots.js" */

/** @param {Value} v */
function written(v) {
  const numbers = (v.exact ?? (v.values ?? []).map((n) => (typeof n === "number" ? number(n) : (n ?? "no number")))).join(", ");
  const unit = v.unit ? ` ${v.unit}` : "";
  if (v.values && v.text) return `${v.text} (${numbers})`;
  const shown = v.values?.length ?? (v.text ?? "").length / 2;
  return (v.text ?? numbers) + (v.elements && v.elements > shown ? ` …${unit} (${v.elements} in all)` : unit);
}

/** Lets a name break between its words. @param {string} name */
function breakable(name) {
  return name.split(/(?<=_)/).flatMap((word) => [word, make("wbr")]);
}

/** @param {Value} v */
function colour(v) {
  if (!v.alarm) return "";
  return v.alarm === "watch" || v.alarm === "warning" ? "warn" : "bad";
}

/** Names the values that are beyond their limits, which a search may hide. @param {Value[]} gravest @param {number} total */
function showAlarms(gravest, total) {
  const line = find("alarms", HTMLElement);
  const named = gravest.map((v) => `${v.record}.${v.field} ${written(v)}, ${v.alarm}`);
  if (total > gravest.length) named.push(`and ${total - gravest.length} more`);
  line.hidden = !total;
  line.className = total ? colour(gravest[0]) : "";
  setText(line, `Beyond limits: ${named.join("; ")}`);
}

/** Counts the requests, so that a slow answer does not replace that to a later search. */
let asked = 0;

/** @param {State} state @param {Clock} clock @param {Plots} plots */
export async function showValues(state, clock, plots) {
  const record = find("record", HTMLSelectElement);
  const search = find("search", HTMLInputElement).value;
  const types = Object.keys(state.records);
  sync(record, ["", ...types], (name) => name, (value) => make("option", { value }, value || "All records"));

  const mine = ++asked;
  const { total, values, alarms = [], alarmed = 0 } = await api.values(search, record.value);
  if (mine !== asked) return;
  showAlarms(alarms, alarmed);
  sync(find("values", HTMLElement), values, (v) => JSON.stringify([v.record, v.field]), (v) => {
    const name = `${v.record}.${v.field}`;
    const plot = make("button", { type: "button", className: "small", ariaLabel: `Plot ${name}`, hidden: !v.values }, "Plot");
    plot.addEventListener("click", () => plots.toggle(v.record, v.field, Boolean(v.elements)));
    return make("tr", {},
      make("td", { title: v.doc }, make("span", { className: "name" }, ...breakable(`${v.record}.`), make("b", {}, ...breakable(v.field))), make("small", {}, v.doc)),
      make("td", { className: "value" }), make("td", { className: "when" }), make("td", { className: "act" }, plot));
  }, (row, v) => {
    const [, value, when, act] = row.children;
    setText(value, written(v) + (v.alarm ? `, ${v.alarm.toUpperCase()}` : ""));
    value.className = `value ${colour(v)}`.trim();
    setText(when, clock.time(v.at));
    when.setAttribute("title", clock.full(v.at));
    act.children[0].ariaPressed = String(plots.has(v.record, v.field));
  });

  let note = count(total, "value");
  if (!types.length) note = "Nothing has been decoded yet. At the spacecraft's own pace that can take minutes: raise the speed, or step.";
  else if (!total) note = "No value that has come matches.";
  else if (total > values.length) note = `The first ${values.length} of ${count(total, "value")}. Search, or choose a record, for the others.`;
  setText(find("values-note", HTMLElement), note);
}
