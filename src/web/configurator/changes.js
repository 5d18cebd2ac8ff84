//! Puts the changes between two baskets into words.

import { quantityOf } from "./catalogue.js";

/**
 * An option that takes another's place makes one line with it.
 * @param {import("./catalogue.js").Catalogue} catalogue
 * @param {ReturnType<typeof import("./clicks.js").surprises>} changes
 * @param {import("../shared/types.js").Basket} before
 * @param {import("../shared/types.js").Basket} after
 * @returns {string[]}
 */
export function inWords(catalogue, { added, removed, changed }, before, after) {
  const { say, numerals } = catalogue;
  const unpaired = new Set(added);
  /** @param {import("../shared/outline.js").Feature} old */
  const removal = (old) => {
    const successor = [...unpaired].find(({ group }) => group === old.group);
    const from = catalogue.item(old, before);
    if (!successor) return say("removed", { name: from });
    unpaired.delete(successor);
    const to = catalogue.item(successor, after);
    return old.parent?.parent ? say("changed", { name: old.parent.title, from, to }) : say("replaced", { from, to });
  };
  /** @param {import("../shared/outline.js").Feature} feature */
  const move = (feature) => {
    const [from, to] = [before, after].map((basket) => numerals.amount(quantityOf(feature, basket)));
    return say("changed", { name: feature.title, from, to });
  };
  const removals = removed.map(removal);
  const additions = [...unpaired].map((feature) => say("added", { name: catalogue.item(feature, after) }));
  return [...removals, ...additions, ...changed.map(move)];
}

/**
 * What the model's author says of a conflict. The service's own sentence is left out, since it is always English.
 * @param {import("../shared/types.js").Conflict | null} conflict
 */
export const authorsMessages = (conflict) =>
  [...new Set(conflict?.rules.flatMap(({ message }) => message ?? []))].slice(0, 3).join(" ");

/**
 * What the customer asked for, which a dialog may be covering.
 * @param {import("./catalogue.js").Catalogue} catalogue
 * @param {import("./clicks.js").Click} click
 * @param {import("../shared/types.js").Basket} after
 */
export function clickInWords(catalogue, { feature, isSelected, wantsNone }, after) {
  if (isSelected) return catalogue.item(feature, after);
  const refused = (wantsNone && feature.parent) || feature;
  return catalogue.say("without", { name: refused.title });
}
