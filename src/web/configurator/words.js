//! All that the element says in its own voice. A page replaces any of it through `words`.

export const WORDS = {
  loading: "Loading…",
  failed: "The configurator is not available just now.",
  retry: "Try again",
  busy: "The service is busy. Your choices are kept, and we are trying again.",
  updating: "The product is being updated.",
  impossible: "That is not possible with this product.",
  none: "None",
  selected: "Selected",
  included: "Included",
  unavailable: "Not available",
  samePrice: "Same price",
  each: "{price} each",
  priceFor: "{price} for {quantity}",
  changesOthers: "Changes other choices",
  optional: "Optional",
  chooseExactly: "Choose {min}",
  chooseAtLeast: "Choose {min} or more",
  chooseAtMost: "Choose up to {max}",
  chooseBetween: "Choose {min} to {max}",
  search: "Search {name}",
  noMatch: "Nothing matches.",
  quantity: "Quantity of {name}",
  fewer: "Fewer: {name}",
  more: "More: {name}",
  summary: "Your configuration",
  review: "Review",
  total: "Total",
  confirm: "That changes other choices",
  without: "Without {name}",
  added: "{name} is added",
  removed: "{name} is removed",
  replaced: "{from} becomes {to}",
  changed: "{name}: {from} becomes {to}",
  gone: "{name} is no longer offered",
  newTotal: "New total",
  accept: "Accept",
  cancel: "Cancel",
  sinceSaved: "Since you saved this",
  repriced: "The total was {from}, and is now {to}",
  dismiss: "OK",
  budgetTitle: "Have a budget?",
  budget: "Your budget",
  findBest: "Find the best",
  notANumber: "Enter a number, such as {example}.",
  tooLow: "That budget is too low. This is the least expensive product.",
  best: "Best for your budget",
  alternative: "Alternative {number}",
  cheapest: "Least expensive",
  choose: "Choose",
};

/** @typedef {(word: keyof typeof WORDS, fillings?: Record<string, string | number>) => string} Say */

/**
 * @param {Partial<typeof WORDS>} replaced
 * @returns {Say}
 */
export function speaker(replaced) {
  return (word, fillings = {}) =>
    String(replaced[word] ?? WORDS[word]).replace(/\{(\w+)\}/g, (blank, key) =>
      Object.hasOwn(fillings, key) ? String(fillings[key]) : blank,
    );
}
