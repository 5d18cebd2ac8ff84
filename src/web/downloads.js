//! Saves the best product as JSON, CSV or a FeatureIDE configuration.

import { make, own, part } from "./dom.js";
import { toFeatureIde } from "./featureide.js";

/**
 * @typedef {object} Product
 * @property {string} json The answer as the service wrote it, with its exact numbers.
 * @property {import("./types.js").Answer} answer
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
 * @param {Product} product
 * @param {import("./features.js").Feature[]} features
 * @param {string[]} attributes
 */
function toCsv({ answer, counts }, features, attributes) {
  const selected = features.filter(({ name }) => counts.has(name));
  const hasRanges = selected.some(({ json }) => json.range);
  const rates = attributes.filter((attribute) => selected.some(({ json }) => own(json.per_unit, attribute)));
  const header = [
    ...["feature", "label", "count", ...attributes],
    ...(hasRanges ? ["quantity", ...rates.map((attribute) => `${attribute} per unit`)] : []),
  ];
  const rows = selected.map(({ name, title, json }) => [
    ...[name, title, counts.get(name), ...attributes.map((attribute) => own(json.attributes, attribute))],
    ...(hasRanges ? [own(answer.values, name), ...rates.map((attribute) => own(json.per_unit, attribute))] : []),
  ]);
  for (const { name, totals } of answer.adjustments ?? []) {
    rows.push(["", name, 1, ...attributes.map((attribute) => own(totals, attribute))]);
  }
  const lines = [header, ...rows].map((row) => header.map((_, at) => cell(row[at])).join(","));
  // The mark tells Excel that this is UTF-8.
  return `\ufeff${lines.join("\r\n")}\r\n`;
}

/**
 * @param {Product} product
 * @param {import("./features.js").Feature[]} features
 * @param {import("./types.js").Summary} summary
 */
export function offerDownloads(product, features, { attributes, format }) {
  const writers = {
    json: () => product.json,
    csv: () => toCsv(product, features, attributes),
    xml: () => toFeatureIde(product.counts, features, format),
  };
  for (const [extension, write] of Object.entries(writers)) {
    part(`save-${extension}`).onclick = () => {
      const href = URL.createObjectURL(new Blob([write()], { type: "application/octet-stream" }));
      make("a", { href, download: `configuration.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
  }
}
