//! Loads what the workbench knows of a stored model before any choice.

import { outline } from "../shared/outline.js";
import { modelPath } from "../shared/service.js";
import { ask, call } from "./api.js";

/**
 * @typedef {object} Model
 * @property {import("../shared/types.js").Summary} summary
 * @property {import("../shared/outline.js").Feature[]} features
 * @property {Set<string>} unavailable
 * @property {import("../shared/types.js").Propagation} unchosen
 * @property {Record<string, import("../shared/types.js").Range>} ranges Of each attribute's total.
 * @property {(name: string) => string} titleOf
 */

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Model>}
 */
export async function loadModel(id, signal) {
  const path = modelPath(id);
  const texts = await Promise.all([
    call(path, { signal }),
    call(`${path}/export`, { signal }),
    ask(id, "propagate", {}, signal),
  ]);
  const [summary, json, unchosen] = texts.map((text) => JSON.parse(text));
  const features = outline(json.root);
  // A catalogue's root has no name of the author's.
  if (features[0].title === "root") features[0].title = summary.name ?? "root";
  const titles = new Map(features.map(({ name, title }) => [name, title]));
  return {
    summary,
    features,
    unavailable: new Set(json.unavailable),
    unchosen,
    ranges: unchosen.ranges ?? {},
    titleOf: (name) => titles.get(name) ?? name,
  };
}
