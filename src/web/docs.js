//! Shows the OpenAPI document.

import { make, part } from "./dom.js";

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [description]
 * @property {string} [pattern]
 * @property {Schema} [items]
 * @property {Schema | boolean} [additionalProperties]
 * @property {Record<string, Schema>} [properties]
 * @property {string[]} [required]
 * @property {Schema[]} [oneOf]
 * @property {Schema[]} [allOf]
 * @typedef {{description?: string, content?: Record<string, {schema?: Schema}>}} Body
 * @typedef {{name: string, description?: string, schema: Schema}} Parameter
 * @typedef {{summary: string, description?: string, parameters?: Parameter[], requestBody?: Body,
 *   responses: Record<string, Body>}} Operation
 * @typedef {(Node | string)[]} Words
 */

/**
 * Descriptions are Markdown, of which they use only code spans.
 * @returns {Words}
 */
const prose = (text = "") => text.split("`").map((piece, at) => (at % 2 === 1 ? make("code", {}, piece) : piece));

/**
 * @param {Words[]} parts
 * @param {string} separator
 */
const joined = (parts, separator) => parts.flatMap((words, at) => (at > 0 ? [separator, ...words] : words));

/**
 * @param {Schema} schema
 * @returns {Words}
 */
function typeOf({ $ref, oneOf, allOf, items, additionalProperties, properties, pattern, type }) {
  const name = $ref?.split("/").pop();
  const orNull = Array.isArray(type) && type.includes("null") ? [" or null"] : [];
  if (name) return [make("a", { href: `#${name}` }, name)];
  if (oneOf ?? allOf) return joined((oneOf ?? allOf ?? []).map(typeOf), oneOf ? " or " : " with ");
  if (items) return ["list of ", ...typeOf(items), ...orNull];
  if (typeof additionalProperties === "object") return ["map of ", ...typeOf(additionalProperties), ...orNull];
  if (properties) return [make("code", {}, `{${Object.keys(properties).join(", ")}}`)];
  if (pattern?.includes("|")) return [pattern.slice(2, -2).replaceAll("|", ", "), ...orNull];
  return [[type ?? "any"].flat().join(" or ")];
}

/** @param {[string, Words, Words][]} entries Each a name, its type and its description. */
function table(entries) {
  const rows = entries.flatMap(([name, type, words]) => [
    make("dt", {}, make("code", {}, name)),
    make("dd", {}, make("div", { className: "muted" }, ...type), ...words),
  ]);
  return make("dl", {}, ...rows);
}

/** @param {Body} body */
const contentOf = ({ content }) =>
  joined(
    Object.entries(content ?? {}).map(([kind, { schema }]) => [`${kind}: `, ...typeOf(schema ?? {})]),
    "; ",
  );

/**
 * @param {string} title
 * @param {Operation} operation
 */
function route(title, { summary, description, parameters, requestBody, responses }) {
  const card = make(
    "details",
    { className: "card" },
    make("summary", {}, make("strong", {}, make("code", {}, title)), ` ${summary}`),
  );
  card.append(make("p", {}, ...prose(description)));
  if (parameters)
    card.append(
      make("h3", {}, "Parameters"),
      table(parameters.map((one) => [one.name, typeOf(one.schema), prose(one.description)])),
    );
  if (requestBody) card.append(make("h3", {}, "Body"), make("p", {}, ...contentOf(requestBody)));
  card.append(
    make("h3", {}, "Answers"),
    table(Object.entries(responses).map(([status, body]) => [status, contentOf(body), prose(body.description)])),
  );
  return card;
}

/**
 * @param {string} name
 * @param {Schema} schema
 */
function definition(name, schema) {
  /** @type {[string, Words, Words][]} */
  const fields = Object.entries(schema.properties ?? {}).map(([field, own]) => [
    field,
    [...typeOf(own), schema.required?.includes(field) ? "" : ", optional"],
    prose(own.description ?? own.oneOf?.find((option) => option.description)?.description),
  ]);
  const body = fields.length > 0 ? table(fields) : make("p", { className: "muted" }, ...typeOf(schema));
  return make(
    "section",
    { className: "card", id: name },
    make("h3", {}, name),
    make("p", {}, ...prose(schema.description)),
    body,
  );
}

/** @type {{info: {description: string}, paths: Record<string, Record<string, Operation>>, components: {schemas: Record<string, Schema>}}} */
const { info, paths, components } = await (await fetch("openapi.json")).json();
part("reference").append(
  make("p", {}, ...prose(info.description)),
  make("h2", {}, "Routes"),
  ...Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => route(`${method.toUpperCase()} ${path}`, operation)),
  ),
  make("h2", {}, "Types"),
  ...Object.entries(components.schemas).map(([name, schema]) => definition(name, schema)),
);
document.getElementById(location.hash.slice(1))?.scrollIntoView();
