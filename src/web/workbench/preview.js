//! The shop's element on the open model, and the two lines that put it in a page.

import { make } from "../shared/dom.js";
import { keyHeaders } from "./api.js";
import { find, part } from "./page.js";

/** @typedef {import("../shared/types.js").Summary} Summary */

const TAG = "featurefit-configurator";
/** The element takes such a `model` for an id, even if it is a name. */
const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

const [price, goal] = [find("shop-price", HTMLSelectElement), find("shop-goal", HTMLSelectElement)];

/**
 * For an attribute's value in double quotes. Line breaks too, or there would be more than two lines.
 * @param {string} text
 */
const escaped = (text) => text.replace(/[&"<>\p{Cc}]/gu, (character) => `&#${character.codePointAt(0)};`);

/** @param {string[][]} attributes */
function linesFor(attributes) {
  const script = new URL("../../configurator.js", import.meta.url).href;
  const pairs = attributes.map(([name, value]) => `${name}="${escaped(value)}"`);
  return `<script type="module" src="${escaped(script)}"></script>\n<${TAG} ${pairs.join(" ")}></${TAG}>`;
}

/** @param {Summary} summary */
function render({ id, name }) {
  goal.disabled = !price.value;
  for (const option of goal.options) option.disabled = option.value !== "" && option.value === price.value;
  if (goal.disabled || goal.value === price.value) goal.value = "";
  const chosen = Object.entries({ price: price.value, goal: goal.value }).filter(([, value]) => value);
  const isNamed = name && !ID.test(name);
  part("lines").textContent = linesFor([["model", isNamed ? name : id], ...chosen]);
  part("unnamed-note").hidden = Boolean(isNamed);
  part("copied").textContent = "";
  // By its id, since a newer model may have the same name.
  const element = Object.assign(document.createElement(TAG), { headers: keyHeaders() });
  for (const [attribute, value] of [["model", id], ...chosen]) element.setAttribute(attribute, value);
  part("preview").replaceChildren(element);
}

/** A page that is not served securely has no clipboard, so there the lines are left selected. */
async function copyLines() {
  try {
    await navigator.clipboard.writeText(part("lines").textContent ?? "");
    part("copied").textContent = "Copied.";
  } catch {
    getSelection()?.selectAllChildren(part("lines"));
    part("copied").textContent = "The lines are selected. Copy them from there.";
  }
}

/** @param {Summary} summary */
export function showPreview(summary) {
  const { attributes } = summary;
  const options = () => attributes.map((name) => make("option", { value: name }, name));
  const usual = [/^price$/i, /^cost$/i].map((word) => attributes.find((name) => word.test(name))).find(Boolean);
  // Without `price` the element takes the usual attribute, so there is then no way to have none.
  price.replaceChildren(...(usual ? [] : [new Option("none", "")]), ...options());
  price.value = usual ?? "";
  goal.replaceChildren(new Option("no budget", ""), ...options());
  price.onchange = goal.onchange = () => render(summary);
  part("shop-numbers").hidden = attributes.length === 0;
  part("private-note").hidden = Boolean(summary.public);
  part("pictures-note").hidden = true;
  part("copy").onclick = copyLines;
  render(summary);
}

export function closePreview() {
  part("preview").replaceChildren();
}

// The page's policy blocks other hosts' pictures, so that a model cannot make its reader's browser call an address.
document.addEventListener("securitypolicyviolation", ({ effectiveDirective }) => {
  if (effectiveDirective === "img-src") part("pictures-note").hidden = false;
});
