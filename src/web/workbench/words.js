//! Numbers and features in words, and numbers that the user types.

import { own } from "../shared/dom.js";
import { Numerals } from "../shared/numbers.js";

const MOST_LISTED = 4;

export const numerals = new Numerals();

/** @type {Numerals["amount"]} */
export const amount = (number, unit, options) => numerals.amount(number, unit, options);

/**
 * Marks a field that holds something other than a number.
 * @param {HTMLInputElement} field
 * @returns {number} NaN if it is empty, or no number.
 */
export function readField(field) {
  const number = numerals.read(field.value);
  const isWrong = Number.isNaN(number) && field.value.trim() !== "";
  field.setCustomValidity(isWrong ? `Type a number, such as ${numerals.plain(12.5)}.` : "");
  field.ariaInvalid = String(isWrong);
  return number;
}

/**
 * @param {HTMLInputElement} field
 * @param {number | undefined} number
 */
export function writeField(field, number) {
  // Rewriting a field that already says this would disturb typing.
  if (document.activeElement === field && Object.is(readField(field), number ?? NaN)) return;
  field.value = number === undefined ? "" : numerals.plain(number);
  readField(field);
}

/** @param {{title: string}[]} features */
export function shortList(features) {
  const titles = features.slice(0, MOST_LISTED).map(({ title }) => title);
  if (features.length > MOST_LISTED) titles.push(`${features.length - MOST_LISTED} more`);
  return titles.join(", ");
}

/** @param {import("../shared/types.js").GroupJson} group */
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

/** @param {NonNullable<import("../shared/types.js").FeatureJson["range"]>} range */
const rangeInWords = ({ min, max, step = 1 }) =>
  `${amount(min)} to ${amount(max)}${step === 1 ? "" : ` in steps of ${amount(step)}`}`;

/**
 * What the model says of a feature, on one line.
 * @param {import("../shared/types.js").FeatureJson} json
 * @param {Record<string, string>} units
 */
export function detailsOf(json, units) {
  const details = [
    ...new Set((json.groups ?? []).map(rule)),
    typeof json.default === "number" ? `default ${amount(json.default)}` : json.default && "default",
    json.description,
    json.range && rangeInWords(json.range),
    ...amountsInWords(json.attributes, units),
    ...amountsInWords(json.per_unit, units).map((words) => `${words} each`),
  ];
  return details.filter(Boolean).join(" · ");
}
