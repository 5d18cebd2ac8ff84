//! The stored models, and the example.

import { call } from "./api.js";
import { complain, find, part } from "./page.js";

/** @typedef {import("../shared/types.js").Summary} Summary */

const picker = find("models", HTMLSelectElement);

/** @param {Summary} summary */
function option({ id, name, created_at, public: isPublic }) {
  const when = new Date(created_at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return new Option(`${name ?? "Unnamed"}${isPublic ? " (public)" : ""} · ${when}`, id);
}

/**
 * Lists the newest models, and the open one even if it is older.
 * @param {Summary | null} current
 */
export async function listModels(current) {
  /** @type {{models: Summary[]}} */
  const { models } = JSON.parse(await call("models?limit=200"));
  if (current && !models.some(({ id }) => id === current.id)) models.push(current);
  picker.replaceChildren(
    new Option(models.length > 0 ? "Stored models…" : "No stored models", ""),
    ...models.map(option),
  );
  picker.value = current?.id ?? "";
}

/** Uses a stored copy if there is one, so that a key that may not upload can open it too. */
async function example() {
  /** @type {{models: Summary[]}} */
  const { models } = JSON.parse(await call("models?name=Face+recognition&limit=200"));
  // A copy with someone's table laid over it has the same name, but has a base or is JSON.
  const stored = models.find(({ format, base }) => format === "uvl" && !base);
  return (stored ?? JSON.parse(await call("models", { method: "POST", body: await call("assets/example.uvl") }))).id;
}

export function wireLibrary() {
  /** @param {string} id */
  const open = (id) => {
    location.hash = id ? `model=${id}` : "";
  };
  picker.onchange = () => open(picker.value);
  part("example").onclick = () => example().then(open, complain);
}
