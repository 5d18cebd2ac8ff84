//! What a customer's click asks for, and which changes they expect of it.

import { boundsOf, isWithin } from "../shared/outline.js";

/** @typedef {import("../shared/outline.js").Feature} Feature */
/** @typedef {import("../shared/types.js").Demands} Demands */
/**
 * @typedef {object} Click
 * @property {Feature} feature
 * @property {boolean} isSelected
 * @property {boolean} [wantsNone] No other member of its group may take its place.
 * @property {number} [quantity]
 * @property {"min" | "max"} [side] If no product has that quantity, the nearest one on this side of it will do.
 */

/**
 * Whether choosing one of the group's members gives up the other.
 * @param {import("../shared/types.js").GroupJson} group
 * @param {Feature} parent
 */
export function picksOne(group, parent) {
  const { min, max } = boundsOf(group);
  return group.kind !== "mandatory" && max === 1 && parent.most === 1 && (min === 1 || group.features.length > 1);
}

/**
 * @param {Click} click
 * @returns {Demands}
 */
export function demandsOf({ feature, isSelected, wantsNone, quantity, side }, isLoose = false) {
  if (wantsNone) return { exclude: feature.group?.features.map(({ name }) => name) };
  if (!isSelected) return { exclude: [feature.name] };
  if (quantity === undefined) return { include: [feature.name] };
  const wanted = { [feature.name]: isLoose && side ? { [side]: quantity } : quantity };
  return { include: [feature.name], [feature.json.range ? "values" : "counts"]: wanted };
}

/**
 * Whether the changed feature is the clicked one, a part of it, or what it takes the place of.
 * @param {Feature} changed
 * @param {Click} click
 */
export function isExpected(changed, { feature, isSelected, wantsNone }) {
  if (isWithin(changed, feature) || (isSelected && isWithin(feature, changed))) return true;
  const { group, parent } = feature;
  if (!(isSelected || wantsNone) || !group || !parent || !picksOne(group, parent)) return false;
  let member = changed;
  while (member.parent && member.depth > feature.depth) member = member.parent;
  return member.group === group;
}

/**
 * The visible changes that none of the clicks would lead a customer to expect.
 * @param {import("./catalogue.js").Catalogue} catalogue
 * @param {import("../shared/types.js").Changes | null} changes
 * @param {Click[]} clicks
 * @returns {Record<"added" | "removed" | "changed", Feature[]>}
 */
export function surprises(catalogue, changes, clicks) {
  const others = (/** @type {string[]} */ names = []) =>
    catalogue.named(names).filter((feature) => !clicks.some((click) => isExpected(feature, click)));
  return {
    added: others(changes?.added).filter(catalogue.isChoice),
    removed: others(changes?.removed).filter(catalogue.isChoice),
    changed: others(changes?.changed),
  };
}

/** @param {ReturnType<typeof surprises>} changes */
export const isEmpty = ({ added, removed, changed }) => added.length + removed.length + changed.length === 0;
