//! The page's fixed parts: finding them, the notice, dialogs, and saving a file.

import { make, messageOf } from "../shared/dom.js";

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {string} id */
export const part = (id) => find(id, HTMLElement);

/** @param {string} message Empty to clear the notice. */
export function notify(message, isProgress = false) {
  Object.assign(part("notice"), { textContent: message, hidden: !message, className: isProgress ? "progress" : "" });
}

/** @param {unknown} error */
export const complain = (error) => notify(messageOf(error));

/**
 * Shows a dialog until it is closed.
 * @param {string} id
 * @returns {Promise<string>} The value of the button that closed it; empty if it was cancelled.
 */
export function replyTo(id) {
  const dialog = find(id, HTMLDialogElement);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue)));
}

/**
 * @param {string} name
 * @param {string} text
 */
export function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
