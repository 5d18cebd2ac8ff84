//! Calls the service: asks for a key if needed, waits out overload, and keeps late replies from overwriting newer ones.

import { complain, find, messageOf, part } from "./dom.js";

const KEY = "featurefit-key";
const RETRIES = 2;

/** @type {Promise<boolean> | null} */
let asking = null;

/**
 * Calls that are refused at the same time share one dialog.
 * @param {string} reason
 * @returns {Promise<boolean>} Whether a key was entered.
 */
function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const [dialog, field] = [find("key-dialog", HTMLDialogElement), find("key", HTMLInputElement)];
    part("key-reason").textContent = reason;
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.setItem(KEY, field.value.trim());
      [asking, field.value] = [null, ""];
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return asking;
}

/**
 * A refused upload has a line for each fault.
 * @param {{detail: string, errors?: {detail: string}[]}} problem
 */
const detailOf = (problem) => (problem.errors ?? [problem]).map(({ detail }) => detail).join("\n");

/**
 * @param {string} path
 * @param {RequestInit} [options]
 * @param {number} [retries] After a 503. An upload gets none, since it may have been stored all the same.
 * @returns {Promise<string>} The reply's text. A problem is thrown with its detail.
 */
export async function call(path, options, retries = options?.method ? 0 : RETRIES) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const response = await fetch(path, { ...options, headers: key ? { Authorization: `Bearer ${key}` } : {} });
    const text = await response.text();
    if (response.ok) return text;
    if (response.status === 503 && retries-- > 0) {
      const seconds = Number(response.headers.get("Retry-After")) || 1;
      await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
      continue;
    }
    const isProblem = response.headers.get("Content-Type") === "application/problem+json";
    const detail = isProblem ? detailOf(JSON.parse(text)) : `The service answered ${response.status}.`;
    const needsKey = response.status === 401 || (response.status === 403 && key);
    const reason = key
      ? `That key was refused: ${detail}.`
      : "This service asks for a key. It is kept until the tab closes.";
    if (!needsKey) throw new Error(detail);
    if (key === sessionStorage.getItem(KEY) && !(await askForKey(reason))) throw new Error("That needs a key.");
  }
}

/** @param {string} id */
export const modelPath = (id) => `models/${encodeURIComponent(id)}`;

/**
 * @param {string} id
 * @param {string} route
 * @param {object} request
 * @param {AbortSignal} [signal]
 */
export async function ask(id, route, request, signal) {
  try {
    return await call(`${modelPath(id)}/${route}`, { method: "POST", body: JSON.stringify(request), signal }, RETRIES);
  } catch (error) {
    // The user never sees the request, so a place in it means nothing.
    const [, cause] = /^\/.*?line \d+, column \d+: (.*)/s.exec(messageOf(error)) ?? [];
    throw cause ? new Error(cause) : error;
  }
}

/**
 * A line of requests in which each outdates those before it.
 *
 * At most two are under way: the oldest, so that a dragged slider still shows answers, and the newest.
 */
export class Latest {
  /** @type {AbortController[]} */
  #running = [];

  /**
   * @template Reply
   * @param {(signal: AbortSignal) => Promise<Reply>} send
   * @param {(reply: Reply, isNewest: boolean) => void} show
   * @param {(error: unknown) => void} [fail] Only the newest request's failure is shown.
   */
  async run(send, show, fail = complain) {
    const controller = new AbortController();
    this.#running.splice(1).forEach((outdated) => outdated.abort());
    this.#running.push(controller);
    try {
      const reply = await send(controller.signal);
      if (controller.signal.aborted) return;
      this.#running.splice(0, this.#running.indexOf(controller)).forEach((older) => older.abort());
      show(reply, this.#running.length === 1);
    } catch (error) {
      if (this.#running.at(-1) === controller) fail(error);
    } finally {
      this.#running = this.#running.filter((other) => other !== controller);
    }
  }

  cancel() {
    this.#running.splice(0).forEach((outdated) => outdated.abort());
  }
}
