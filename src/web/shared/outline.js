//! An exported model as a flat list of features, depth first.

/**
 * @typedef {object} Feature
 * @property {string} name
 * @property {string} title Its label, or else its name.
 * @property {import("./types.js").FeatureJson} json
 * @property {number} index
 * @property {number} end One past the last feature below it.
 * @property {number} depth
 * @property {Feature | null} parent
 * @property {import("./types.js").GroupJson | null} group
 * @property {number} most How many instances it can have in all.
 */

/**
 * @param {import("./types.js").FeatureJson} root
 * @returns {Feature[]}
 */
export function outline(root) {
  /** @type {Feature[]} */
  const features = [];
  /** @type {Pick<Feature, "json" | "parent" | "group">[]} */
  const pending = [{ json: root, parent: null, group: null }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { json, parent } = next;
    const feature = {
      ...next,
      name: json.name,
      title: json.label ?? json.name,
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

/**
 * Whether the feature is `ancestor`, or below it.
 * @param {Feature} feature
 * @param {Feature} ancestor
 */
export const isWithin = (feature, ancestor) => ancestor.index <= feature.index && feature.index < ancestor.end;

/**
 * How many of its members a group takes.
 * @param {import("./types.js").GroupJson} group
 * @returns {import("./types.js").Range}
 */
export function boundsOf({ kind, min, max, features }) {
  if (kind === "mandatory") return { min: features.length, max: features.length };
  if (kind === "alternative") return { min: 1, max: 1 };
  return { min: min ?? (kind === "or" ? 1 : 0), max: max ?? features.length };
}
