//! Reads a saved basket, and tells what has changed since it was saved.

import { make, own } from "../shared/dom.js";
import { inWords } from "./changes.js";
import { surprises } from "./clicks.js";

/** @typedef {import("../shared/types.js").Basket} Basket */
/** @typedef {{basket: Basket, totals?: Record<string, number>}} Saved */

/**
 * @param {unknown} given A basket or the `detail` of a `change` event, as it is or as JSON.
 * @returns {Saved | null}
 */
export function readSaved(given) {
  if (!given) return null;
  const saved = typeof given === "string" ? JSON.parse(given) : given;
  const basket = saved?.basket ?? saved;
  if (!Array.isArray(basket?.selected)) throw new Error('a basket needs a list "selected"');
  return { basket, totals: saved.totals };
}

/**
 * @param {import("./catalogue.js").Catalogue} catalogue
 * @param {Saved} saved
 * @param {import("../shared/types.js").Product} product The nearest to it today.
 * @returns {HTMLElement | null} None if all is as it was.
 */
export function noticeOfChanges(catalogue, { basket, totals }, product) {
  const { say, price = "" } = catalogue;
  const gone = (product.changes?.unknown ?? []).map((name) => say("gone", { name }));
  const lines = [...gone, ...inWords(catalogue, surprises(catalogue, product.changes, []), basket, product)];
  if (totals && own(totals, price) !== undefined && catalogue.rise(totals, product.totals)) {
    const [from, to] = [totals, product.totals].map((own) => catalogue.money(catalogue.priceIn(own)));
    lines.push(say("repriced", { from, to }));
  }
  if (lines.length === 0) return null;
  const list = make("ul", { className: "changes" }, ...lines.map((text) => make("li", {}, text)));
  const dismiss = make("button", { type: "button", part: "button" }, say("dismiss"));
  const notice = make("div", { className: "notice", part: "notice" }, make("h2", {}, say("sinceSaved")), list, dismiss);
  dismiss.onclick = () => notice.remove();
  return notice;
}
