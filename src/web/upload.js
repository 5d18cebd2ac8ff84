//! Uploads files: tells the tables from the model and its imports, and offers a way past what is unsupported.

import { call } from "./api.js";
import { complain, make, messageOf, notify, part } from "./dom.js";
import { decode, encode } from "./state.js";

const HEAD_BYTES = 65_536;
const PACKED = /\.(xls[xm]|gz)$/i;
/** The service's refusal of a file that is no catalogue at all, and not one with faults. */
const NO_CATALOGUE = /this is no catalogue|to make it a catalogue/;

/**
 * A model or a table may be in a `.json` or `.txt` file, so there the content decides.
 * @param {File} file
 */
async function isTable(file) {
  if (/\.txt$/i.test(file.name)) {
    return !/^\s*(<|\{|features\s*$|p cnf|\d+\s+\d+\s+\d+\s*$)/m.test(await file.slice(0, HEAD_BYTES).text());
  }
  if (!/\.json$/i.test(file.name)) return /\.(csv|tsv|xls[xm]?|ods)(\.gz)?$/i.test(file.name);
  try {
    const { root, source } = JSON.parse(await file.text());
    return typeof source !== "string" && !root?.name && !root?.groups;
  } catch {
    return false;
  }
}

/**
 * Of several model files, the one that no other imports.
 * @param {File[]} files
 */
async function mainFile(files) {
  if (files.length < 2) return files[0];
  const heads = await Promise.all(
    files.map(async (file) => (await file.slice(0, HEAD_BYTES).text()).split(/^features/m)[0]),
  );
  const imported = new Set(
    heads.flatMap((head) => head.split(/^imports/m)[1]?.match(/[^\s."]+(?="?[ \t]*(as\s|$))/gm) ?? []),
  );
  return files.find((file) => !imported.has(file.name.replace(/\.uvl$/, ""))) ?? files[0];
}

/**
 * Whether a sheet saved as text has the two headers of a catalogue.
 * @param {File} file
 */
async function hasCatalogueHeader(file) {
  // Without its zeros, UTF-16 reads well enough for this.
  const head = (await file.slice(0, HEAD_BYTES).text()).replaceAll("\0", "").toLowerCase();
  const rows = head.split(/[\r\n]/).map((line) => line.split(/[,;\t|]/).map((cell) => cell.replace(/\W/g, "")));
  return rows.some((cells) => cells.includes("category") && cells.includes("option"));
}

/**
 * @param {Record<string, File[]>} parts
 * @param {Record<string, string>} settings
 * @returns {Promise<string>} The id of the new model.
 */
async function post(parts, settings) {
  const form = new FormData();
  for (const [name, files] of Object.entries(parts)) files.forEach((file) => form.append(name, file));
  return JSON.parse(await call(`models?${new URLSearchParams(settings)}`, { method: "POST", body: form })).id;
}

/**
 * @param {File} main
 * @param {Record<string, File[]>} others Each list may hold the main file too.
 * @param {Record<string, string>} settings
 * @returns {Promise<string>} The address of the new model.
 */
async function sendModel(main, others, settings) {
  const parts = Object.entries(others).map(([name, files]) => [name, files.filter((file) => file !== main)]);
  const name = main.name.replace(/\.\w+(\.gz)?$/, "");
  const id = await post({ model: [main], ...Object.fromEntries(parts) }, { ...settings, name });
  return encode({ ...decode(""), model: id });
}

/**
 * Sheets that come alone are a catalogue, or else are laid over the open model. That makes a new model, which keeps the
 * user's choices.
 * @param {File[]} sheets
 * @param {string} openId
 */
async function sendSheets(sheets, openId) {
  const areCatalogues = await Promise.all(sheets.map(hasCatalogueHeader));
  // Only the service can look into a packed file.
  const catalogue = sheets.find((_, at) => areCatalogues[at]) ?? sheets.find(({ name }) => PACKED.test(name));
  try {
    if (catalogue) return await sendModel(catalogue, { table: sheets }, {});
  } catch (error) {
    if (!openId || !NO_CATALOGUE.test(messageOf(error))) throw error;
  }
  if (!openId) {
    throw new Error(
      "A table needs a model. Drop them together, or open the model first. " +
        'A catalogue needs the headers "category" and "option".',
    );
  }
  return encode({ ...decode(location.hash), model: await post({ attributes: sheets }, { base: openId }) });
}

/**
 * @param {File[]} files
 * @param {string} openId
 * @param {Record<string, string>} settings
 * @returns {Promise<string>} The address of the new model.
 */
async function send(files, openId, settings) {
  const kinds = await Promise.all(files.map(isTable));
  const [tables, sources] = [true, false].map((kind) => files.filter((_, at) => kinds[at] === kind));
  const main = await mainFile(sources);
  return main ? sendModel(main, { import: sources, attributes: tables }, settings) : sendSheets(tables, openId);
}

/**
 * Adds to the notice a form for the setting that a refusal names, if it names one.
 * @param {string} refusal
 * @param {(setting: Record<string, string>) => void} retry
 */
function offerSetting(refusal, retry) {
  const most = make("input", { type: "number", min: "1", required: true, ariaLabel: "Most instances" });
  const largest = make("input", { type: "number", step: "any", required: true, ariaLabel: "Largest value" });
  const again = make("button", {}, "Upload again");
  const form = make("form", { className: "tools" });
  if (refusal.includes("set max_instances")) form.append("* means at most", most, again);
  else if (refusal.includes("max_value")) form.append("A number is at most", largest, again);
  else if (refusal.includes("skip_unsupported")) form.append(make("button", {}, "Upload without such constraints"));
  else return;
  form.onsubmit = (event) => {
    event.preventDefault();
    if (most.value) retry({ max_instances: most.value });
    else retry(largest.value ? { max_value: largest.value } : { skip_unsupported: "true" });
  };
  part("notice").append(form);
}

/**
 * Uploads the files and opens the model.
 * @param {File[]} files
 * @param {string} openId
 * @param {Record<string, string>} [settings]
 */
export async function upload(files, openId, settings = {}) {
  notify("Uploading…", true);
  try {
    location.hash = await send(files, openId, settings);
  } catch (error) {
    complain(error);
    offerSetting(messageOf(error), (setting) => upload(files, openId, { ...settings, ...setting }));
  }
}
