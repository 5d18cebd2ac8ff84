//! Builds elements and formats numbers. Text only ever enters the page as text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {string} id */
export const part = (id) => find(id, HTMLElement);

/**
 * Looks a user's name up, which may be one that every object inherits, such as "constructor".
 * @template Value
 * @param {Record<string, Value> | null | undefined} record
 * @param {string} name
 * @returns {Value | undefined}
 */
export function own(record, name) {
  return record && Object.hasOwn(record, name) ? record[name] : undefined;
}

const NUMBERS = new Intl.NumberFormat(undefined, { maximumFractionDigits: 9 });

/**
 * @param {number} number
 * @param {string} [unit]
 */
export function amount(number, unit) {
  return unit ? `${NUMBERS.format(number)} ${unit}` : NUMBERS.format(number);
}

/** @param {string} message Empty to clear the notice. */
export function notify(message, isProgress = false) {
  Object.assign(part("notice"), { textContent: message, hidden: !message, className: isProgress ? "progress" : "" });
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export const complain = (error) => notify(messageOf(error));
