//! The exported model as a flat list of features, depth first.

import { amount, own } from "./dom.js";

/**
 * @typedef {object} Feature
 * @property {string} name
 * @property {string} title
 * @property {string} details Its description and attributes.
 * @property {import("./types.js").FeatureJson} json
 * @property {number} index
 * @property {number} end One past the last feature below it.
 * @property {number} depth
 * @property {Feature | null} parent
 * @property {import("./types.js").GroupJson | null} group
 * @property {number} most How many instances it can have in all.
 */

/** @param {import("./types.js").GroupJson} group */
function rule({ kind, min, max }) {
  if (kind === "cardinality") return min === max ? `choose ${min}` : `choose ${min} to ${max}`;
  return own({ alternative: "choose one", or: "choose one or more" }, kind);
}

/**
 * Leaves out what is 0 or no number.
 * @param {Record<string, unknown> | undefined} amounts
 * @param {Record<string, string>} units
 */
export function amountsInWords(amounts, units) {
  return Object.entries(amounts ?? {}).flatMap(([name, value]) =>
    typeof value === "number" && value !== 0 ? [`${name} ${amount(value, own(units, name))}`] : [],
  );
}

/**
 * @param {import("./types.js").FeatureJson} root
 * @param {Record<string, string>} units
 * @returns {Feature[]}
 */
export function flatten(root, units) {
  /** @type {Feature[]} */
  const features = [];
  /** @type {Pick<Feature, "json" | "parent" | "group">[]} */
  const pending = [{ json: root, parent: null, group: null }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { json, parent } = next;
    const numbers = [
      json.range && `${amount(json.range.min)} to ${amount(json.range.max)}`,
      ...amountsInWords(json.attributes, units),
      ...amountsInWords(json.per_unit, units).map((words) => `${words} each`),
    ];
    const feature = {
      ...next,
      name: json.name,
      title: json.label ?? json.name,
      details: [...new Set((json.groups ?? []).map(rule)), json.description, ...numbers].filter(Boolean).join(" · "),
      index: features.length,
      end: features.length + 1,
      depth: parent ? parent.depth + 1 : 0,
      most: (parent?.most ?? 1) * (json.cardinality?.max ?? 1),
    };
    features.push(feature);
    for (const group of (json.groups ?? []).toReversed()) {
      for (const member of group.features.toReversed()) pending.push({ json: member, parent: feature, group });
    }
  }
  for (const { parent, end } of features.toReversed()) if (parent) parent.end = Math.max(parent.end, end);
  return features;
}
