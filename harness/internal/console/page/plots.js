// The plots of chosen fields. The browser remembers the choice for each computer.

import { api, Refusal } from "./api.js";
import { draw, multiples, roundStep } from "./chart.js";
import { find, make, setText } from "./dom.js";
import { number } from "./format.js";

/** @import {Series, State} from "./api.js" */
/** @import {Chart, Tick} from "./chart.js" */
/** @import {Clock} from "./format.js" */

/**
 * @typedef {object} Choice
 * @property {string} record
 * @property {string} field
 * @property {boolean} array
 * @property {string} view for an array: mean, element or latest
 * @property {string} element
 */

const minute = 60, hour = 3600, day = 86400;
const timeSteps = [1, 2, 5, 10, 15, 30, minute, 2 * minute, 5 * minute, 10 * minute, 15 * minute, 30 * minute, hour, 2 * hour, 3 * hour, 6 * hour, 12 * hour];

/** @param {Clock} clock @param {number} first @param {number} last @param {number} most @returns {Tick[]} */
function timeTicks(clock, first, last, most) {
  const least = (last - first) / most;
  const step = timeSteps.find((s) => s >= least) ?? day * Math.max(roundStep(least / day), 1);
  const [from, to] = step >= day ? [0, 10] : step >= minute ? [11, 16] : [11, 19];
  return multiples(clock.start + first, clock.start + last, step).map((t) => ({ at: t - clock.start, label: clock.full(t - clock.start).slice(from, to) }));
}

/** @param {number} first @param {number} last @param {number} most @returns {Tick[]} */
function elementTicks(first, last, most) {
  return multiples(Math.max(first, 0), last, Math.max(roundStep((last - first) / most), 1)).map((at) => ({ at, label: number(at) }));
}

class Plot {
  /** @type {Series | undefined} */
  series;
  /** Says which records, and what of them, the series holds. */
  version = "";
  /** @type {number | null} */
  pointer = null;
  readOut = () => {};

  /** @param {Choice} choice @param {Plots} owner */
  constructor(choice, owner) {
    this.choice = choice;
    this.clock = owner.clock;
    const name = `${choice.record}.${choice.field}`;
    const views = Object.entries({ mean: "Mean and range", element: "One element", latest: "Latest array" });
    const view = make("select", { className: "small", ariaLabel: "What to plot", hidden: !choice.array },
      ...views.map(([value, text]) => make("option", { value, selected: value === choice.view }, text)));
    const element = make("input", { className: "small", type: "number", min: "0", value: choice.element, ariaLabel: "Element", hidden: choice.view !== "element" });
    const caption = make("figcaption", { className: "row" }, make("span", { className: "name grow" }, name), view, element,
      make("button", { type: "button", className: "small", ariaLabel: `Remove the plot of ${name}`, onclick: () => owner.toggle(choice.record, choice.field, choice.array) }, "Remove"));
    caption.addEventListener("change", () => {
      Object.assign(choice, { view: view.value, element: element.value || "0" });
      element.hidden = view.value !== "element";
      owner.changed();
    });

    this.svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    Object.assign(this.svg, { role: "img", ariaLabel: `Plot of ${name}` });
    this.svg.addEventListener("pointermove", (event) => this.point(event.clientX - this.svg.getBoundingClientRect().left));
    this.svg.addEventListener("pointerleave", () => this.point(null));
    this.note = make("p", { className: "note" });
    this.figure = make("figure", {}, caption, this.svg, this.note);
    this.resizing = new ResizeObserver(() => this.series && this.draw(this.series));
    this.resizing.observe(this.svg);
  }

  /** @param {number | null} pixel */
  point(pixel) {
    this.pointer = pixel;
    this.readOut();
  }

  /** @param {string} reason */
  clear(reason) {
    this.svg.replaceChildren();
    this.readOut = () => {};
    setText(this.note, reason);
  }

  /** @param {State} state */
  async refresh(state) {
    const { record, field, view, element } = this.choice;
    const version = `${state.records[record]} ${view} ${element}`;
    if (version === this.version) return;
    this.version = version;
    try {
      const series = await api.series(record, field, view === "element" ? element : "");
      if (version === this.version) this.draw((this.series = series));
    } catch (error) {
      if (!(error instanceof Refusal) || error.status === 0) throw error;
      this.series = undefined;
      this.clear(error.message);
    }
  }

  /** @param {Series} series */
  draw(series) {
    const { clock } = this;
    const { unit = "" } = series;
    const latest = (series.latest ?? []).flatMap((y, x) => (y === null ? [] : [{ x, y }]));
    const byElement = this.choice.view === "latest";
    if (!(byElement ? latest : series.at).length) return this.clear("No value has come yet.");
    /** @type {Chart} */
    const chart = byElement
      ? { x: latest.map((p) => p.x), y: latest.map((p) => p.y), xTitle: "element", yTitle: unit, xTicks: elementTicks }
      : {
        x: series.at, y: series.values, least: series.least, greatest: series.greatest, yTitle: unit,
        xTitle: `UTC, from ${clock.full(series.at[0]).slice(0, 10)}`, xTicks: (first, last, most) => timeTicks(clock, first, last, most),
      };
    const mark = draw(this.svg, chart);
    this.readOut = () => {
      const i = mark(this.pointer);
      const range = chart.least && chart.greatest ? `, from ${number(chart.least[i])} to ${number(chart.greatest[i])}` : "";
      setText(this.note, `${byElement ? `Element ${chart.x[i]}` : clock.time(chart.x[i])}: ${range && "mean "}${number(chart.y[i])}${range} ${unit}`);
    };
    this.readOut();
  }
}

export class Plots {
  /** @type {Plot[]} */
  all = [];

  /** @param {string} computer @param {Clock} clock @param {() => void} onChange */
  constructor(computer, clock, onChange) {
    this.key = `plots of ${computer}`;
    this.clock = clock;
    this.onChange = onChange;
    /** @type {Choice[]} */
    const remembered = JSON.parse(localStorage.getItem(this.key) ?? "[]");
    remembered.forEach((choice) => this.add(choice));
  }

  /** @param {Choice} choice */
  add(choice) {
    const plot = new Plot(choice, this);
    this.all.push(plot);
    find("plots", HTMLElement).append(plot.figure);
  }

  /** @param {string} record @param {string} field */
  indexOf(record, field) {
    return this.all.findIndex(({ choice }) => choice.record === record && choice.field === field);
  }

  /** @param {string} record @param {string} field */
  has(record, field) {
    return this.indexOf(record, field) >= 0;
  }

  /** Adds a field's plot, or takes it away. @param {string} record @param {string} field @param {boolean} array */
  toggle(record, field, array) {
    if (this.has(record, field)) {
      const [plot] = this.all.splice(this.indexOf(record, field), 1);
      plot.resizing.disconnect();
      plot.figure.remove();
    } else {
      this.add({ record, field, array, view: "mean", element: "0" });
    }
    this.changed();
  }

  changed() {
    localStorage.setItem(this.key, JSON.stringify(this.all.map((plot) => plot.choice)));
    this.onChange();
  }

  /** @param {State} state */
  refresh(state) {
    find("no-plots", HTMLElement).hidden = this.all.length > 0;
    return Promise.all(this.all.map((plot) => plot.refresh(state)));
  }
}
