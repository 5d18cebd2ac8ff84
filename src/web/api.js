//! Calls the service: asks for a key when one is needed, and keeps late replies from overwriting newer ones.

import { complain, find, part } from "./dom.js";

const KEY = "featurefit-key";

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
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<string>} The reply's text. A problem is thrown with its detail.
 */
export async function call(path, options) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const response = await fetch(path, { ...options, headers: key ? { Authorization: `Bearer ${key}` } : {} });
    const text = await response.text();
    if (response.ok) return text;
    const isProblem = response.headers.get("Content-Type") === "application/problem+json";
    const detail = isProblem ? JSON.parse(text).detail : `The service answered ${response.status}.`;
    const needsKey = response.status === 401 || (response.status === 403 && key);
    const reason = key
      ? `That key was refused: ${detail}.`
      : "This service asks for a key. It is kept until the tab closes.";
    if (!needsKey || (key === sessionStorage.getItem(KEY) && !(await askForKey(reason)))) throw new Error(detail);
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
export function ask(id, route, request, signal) {
  return call(`${modelPath(id)}/${route}`, { method: "POST", body: JSON.stringify(request), signal });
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
   */
  async run(send, show) {
    const controller = new AbortController();
    this.#running.splice(1).forEach((outdated) => outdated.abort());
    this.#running.push(controller);
    try {
      const reply = await send(controller.signal);
      if (controller.signal.aborted) return;
      this.#running.splice(0, this.#running.indexOf(controller)).forEach((older) => older.abort());
      show(reply, this.#running.length === 1);
    } catch (error) {
      if (this.#running.at(-1) === controller) complain(error);
    } finally {
      this.#running = this.#running.filter((other) => other !== controller);
    }
  }

  cancel() {
    this.#running.splice(0).forEach((outdated) => outdated.abort());
  }
}
