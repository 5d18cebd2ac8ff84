//! The user's choices. They live in the address, so that a link shares them.

/**
 * @typedef {{side: "min" | "max", value: number}} Limit
 * @typedef {object} State
 * @property {string} model
 * @property {"maximize" | "minimize"} direction
 * @property {string} objective
 * @property {Map<string, Limit>} limits
 * @property {Set<string>} include
 * @property {Set<string>} exclude
 * @property {Map<string, number>} counts
 * @property {Map<string, number>} values
 * @property {Set<string>} wishes Features, the most important first.
 * @property {boolean} isNearDefaults
 * @property {boolean} hasAlternatives
 */

const ALTERNATIVES = 3;

/**
 * @param {string} hash
 * @returns {State}
 */
export function decode(hash) {
  const query = new URLSearchParams(hash.replace(/^#/, ""));
  /** @type {State} */
  const state = {
    model: query.get("model") ?? "",
    direction: query.has("minimize") ? "minimize" : "maximize",
    objective: query.get("minimize") ?? query.get("maximize") ?? "",
    limits: new Map(),
    include: new Set(query.getAll("include")),
    exclude: new Set(query.getAll("exclude")),
    counts: new Map(),
    values: new Map(),
    wishes: new Set(query.getAll("wish")),
    isNearDefaults: query.get("near") === "default",
    hasAlternatives: query.has("alternatives"),
  };
  for (const [key, text] of query) {
    const [kind, name, value] = [key.split(".", 1)[0], key.slice(key.indexOf(".") + 1), Number(text)];
    if (!Number.isFinite(value)) continue;
    if (kind === "min" || kind === "max") state.limits.set(name, { side: kind, value });
    if (kind === "count") state.counts.set(name, value);
    if (kind === "value") state.values.set(name, value);
  }
  return state;
}

/** @param {State} state */
export function encode(state) {
  const query = new URLSearchParams({ model: state.model });
  if (state.objective) query.set(state.direction, state.objective);
  state.limits.forEach(({ side, value }, name) => query.append(`${side}.${name}`, String(value)));
  state.include.forEach((name) => query.append("include", name));
  state.exclude.forEach((name) => query.append("exclude", name));
  state.counts.forEach((count, name) => query.append(`count.${name}`, String(count)));
  state.values.forEach((value, name) => query.append(`value.${name}`, String(value)));
  state.wishes.forEach((name) => query.append("wish", name));
  if (state.isNearDefaults) query.set("near", "default");
  if (state.hasAlternatives) query.set("alternatives", "yes");
  return `#${query}`;
}

/**
 * The body of a `propagate` request.
 * @param {State} state
 */
export function demands(state) {
  return {
    include: [...state.include],
    exclude: [...state.exclude],
    counts: Object.fromEntries(state.counts),
    values: Object.fromEntries(state.values),
    limits: Object.fromEntries([...state.limits].map(([name, { side, value }]) => [name, { [side]: value }])),
  };
}

/**
 * The objective and what must hold, which is all that `tradeoff` takes.
 * @param {State} state
 */
export function problem(state) {
  return { ...(state.objective && { [state.direction]: state.objective }), ...demands(state) };
}

/**
 * Whether something ranks before the objective.
 * @param {State} state
 */
export const hasPreferences = (state) => state.wishes.size > 0 || state.isNearDefaults;

/**
 * The body of a `solve` request.
 * @param {State} state
 */
export function request(state) {
  return {
    ...problem(state),
    ...(state.wishes.size > 0 && { prefer: [...state.wishes].map((name) => ({ include: [name] })) }),
    ...(state.isNearDefaults && { near: { default: true } }),
    ...(state.hasAlternatives && { alternatives: { count: ALTERNATIVES } }),
  };
}

/**
 * @param {State} state
 * @param {string} name
 */
export const isChosen = (state, name) =>
  state.include.has(name) || Boolean(state.counts.get(name)) || Boolean(state.values.get(name));

/**
 * Forgets all that must hold of a feature.
 * @param {State} state
 * @param {string} name
 */
export function release(state, name) {
  for (const names of [state.include, state.exclude, state.counts, state.values]) names.delete(name);
}

/**
 * @param {State} state
 * @param {(copy: State) => unknown} edit
 */
export function edited(state, edit) {
  const copy = structuredClone(state);
  edit(copy);
  return copy;
}

/**
 * Changes the state. Changes in a row with one `gesture`, such as the drag of a slider, are undone as one.
 * @typedef {(edit: (state: State) => unknown, gesture?: string) => void} Change
 */
