//! Calls the service with the user's key, and asks for one if it is needed.

import { messageOf } from "../shared/dom.js";
import { Problem, modelPath, send } from "../shared/service.js";
import { find, part, replyTo } from "./page.js";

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
  part("key-reason").textContent = reason;
  asking ??= replyTo("key-dialog").then((reply) => {
    const field = find("key", HTMLInputElement);
    if (reply) sessionStorage.setItem(KEY, field.value.trim());
    [asking, field.value] = [null, ""];
    return Boolean(reply);
  });
  return asking;
}

/** @returns {Record<string, string>} */
export function keyHeaders() {
  const key = sessionStorage.getItem(KEY);
  return key ? { Authorization: `Bearer ${key}` } : {};
}

/**
 * @param {string} path
 * @param {RequestInit} [options]
 * @param {number} [retries] An upload gets none, since it may have been stored all the same.
 * @returns {Promise<string>} The reply's text.
 */
export async function call(path, options, retries = options?.method ? 0 : RETRIES) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    try {
      return await send(path, { ...options, headers: keyHeaders() }, { retries });
    } catch (error) {
      const needsKey = error instanceof Problem && (error.status === 401 || (error.status === 403 && key));
      if (!needsKey) throw error;
      const reason = key
        ? `That key was refused: ${error.message}.`
        : "This service asks for a key. It is kept until the tab closes.";
      const hasNewKey = key !== sessionStorage.getItem(KEY) || (await askForKey(reason));
      if (!hasNewKey) throw new Error("That needs a key.", { cause: error });
    }
  }
}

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
