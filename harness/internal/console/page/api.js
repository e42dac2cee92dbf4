// The JSON API, and its types. Times named at, from, to, end and last are in seconds from the start.

/**
 * @typedef {{name: string, value: number, text?: string, doc: string}} Mode
 * @typedef {{link: string, carries: string, connected: boolean, sent: number, dropped: number, lost: number, junk: number}} Link
 * @typedef {{stream: string, units: number, bytes: number, records: number, problems: number, last: number}} Stream
 * @typedef {object} State
 * @property {string} computer
 * @property {string} title
 * @property {string} scenario
 * @property {string} [description]
 * @property {"running" | "paused" | "waiting" | "ended"} phase
 * @property {string} [waiting_for]
 * @property {string} start
 * @property {number} at
 * @property {number} [end]
 * @property {string} speed
 * @property {Mode[]} modes
 * @property {Link[]} links
 * @property {Stream[]} streams
 * @property {Record<string, number>} records
 */

/**
 * @typedef {{record: string, field: string, at: number, values?: (number | string | null)[], exact?: string[], elements?: number, text?: string, alarm?: string, unit?: string, doc: string}} Value
 * @typedef {{unit?: string, at: number[], values: number[], least?: number[], greatest?: number[], latest?: (number | null)[]}} Series
 * @typedef {{at: number, effective: number, command?: string, args?: Words, bytes: string, received?: string, status: string, reason?: string, live?: boolean}} Command
 * @typedef {{fault: string, kind: string, from: number, to?: number, live?: boolean, hits: number, detail?: string}} Fault
 * @typedef {{at: number, kind: string, text: string}} Message
 * @typedef {{name: string, doc?: string, required?: boolean, default?: string, choices?: string[], valid?: string}} Input
 * @typedef {{name: string, doc: string, source?: string, inputs: Input[]}} Form
 * @typedef {Record<string, string>} Words
 */

/** Refusal is a request that failed. Its status is 0 if no answer came. */
export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Keeps a token for as long as the tab is open. @param {string} token */
export function setToken(token) {
  sessionStorage.setItem("token", token);
}

/**
 * @template T
 * @param {string} path
 * @param {object} [body] makes it a POST
 * @returns {Promise<T>}
 */
async function call(path, body) {
  const headers = new Headers(body && { "Content-Type": "application/json" });
  const token = sessionStorage.getItem("token");
  if (token) headers.set("Authorization", `Bearer ${encodeURIComponent(token)}`);
  const unanswered = () => Promise.reject(new Refusal(0, "flatsat does not answer"));
  const response = await fetch(`api/${path}`, { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body) }).catch(unanswered);
  const answer = await response.json().catch(unanswered);
  if (!response.ok) throw new Refusal(response.status, answer.error);
  return answer;
}

export const api = {
  /** @returns {Promise<State>} */
  state: () => call("state"),
  /** @returns {Promise<{commands: Form[], faults: Form[], command_size: number}>} */
  forms: () => call("forms"),
  /** @param {string} search @param {string} record @returns {Promise<{total: number, values: Value[], alarms?: Value[], alarmed?: number}>} */
  values: (search, record) => call(`values?${new URLSearchParams({ search, record })}`),
  /** @param {string} record @param {string} field @param {string} element @returns {Promise<Series>} */
  series: (record, field, element) => call(`series/${encodeURIComponent(record)}/${encodeURIComponent(field)}?${new URLSearchParams({ element })}`),
  /** @returns {Promise<Command[]>} */
  commands: () => call("commands"),
  /** @returns {Promise<Fault[]>} */
  faults: () => call("faults"),
  /** @returns {Promise<Message[]>} */
  messages: () => call("messages"),
  /** @param {{command: string, args: Words} | {raw: string}} command @returns {Promise<Command>} */
  send: (command) => call("commands", command),
  /** @param {Words} keys @returns {Promise<Fault>} */
  inject: (keys) => call("faults", keys),
  /** @param {{paused?: boolean, speed?: string, step?: string}} change @returns {Promise<State>} */
  clock: (change) => call("clock", change),
};

/** Says why a request failed, and passes on any other error. @param {unknown} error */
export function explain(error) {
  if (!(error instanceof Refusal)) throw error;
  return error.message;
}
