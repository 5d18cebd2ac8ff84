//! Saves the best product as JSON, CSV or a FeatureIDE configuration.

import { own } from "../shared/dom.js";
import { toFeatureIde } from "./featureide.js";
import { part, saveFile } from "./page.js";

/**
 * @typedef {object} Shown
 * @property {string} json The answer as the service wrote it, with its exact numbers.
 * @property {import("../shared/types.js").Product} product
 * @property {Map<string, number>} counts
 */

/**
 * A spreadsheet would run text that starts like a formula, so an apostrophe goes before it.
 * @param {unknown} value
 */
function cell(value) {
  if (typeof value === "number") return String(value);
  const text = String(value ?? "");
  return `"${(/^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(text) ? `'${text}` : text).replaceAll('"', '""')}"`;
}

/**
 * @param {Shown} shown
 * @param {import("../shared/outline.js").Feature[]} features
 * @param {string[]} attributes
 */
function toCsv({ product, counts }, features, attributes) {
  const selected = features.filter(({ name }) => counts.has(name));
  const hasRanges = selected.some(({ json }) => json.range);
  const rates = attributes.filter((attribute) => selected.some(({ json }) => own(json.per_unit, attribute)));
  const header = [
    ...["feature", "label", "count", ...attributes],
    ...(hasRanges ? ["quantity", ...rates.map((attribute) => `${attribute} per unit`)] : []),
  ];
  const rows = selected.map(({ name, title, json }) => [
    ...[name, title, counts.get(name), ...attributes.map((attribute) => own(json.attributes, attribute))],
    ...(hasRanges ? [own(product.values, name), ...rates.map((attribute) => own(json.per_unit, attribute))] : []),
  ]);
  for (const { name, totals } of product.adjustments) {
    rows.push(["", name, 1, ...attributes.map((attribute) => own(totals, attribute))]);
  }
  const lines = [header, ...rows].map((row) => header.map((_, at) => cell(row[at])).join(","));
  // The mark tells Excel that this is UTF-8.
  return `\ufeff${lines.join("\r\n")}\r\n`;
}

/**
 * @param {Shown} shown
 * @param {import("./model.js").Model} model
 */
export function offerDownloads(shown, { features, summary }) {
  const writers = {
    json: () => shown.json,
    csv: () => toCsv(shown, features, summary.attributes),
    xml: () => toFeatureIde(shown.counts, features, summary.format),
  };
  for (const [extension, write] of Object.entries(writers)) {
    part(`save-${extension}`).onclick = () => saveFile(`configuration.${extension}`, write());
  }
}
