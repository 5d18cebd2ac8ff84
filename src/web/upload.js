//! Uploads files: tells the tables from the model and its imports, and offers a way past what is unsupported.

import { call, modelPath } from "./api.js";
import { complain, make, messageOf, notify, part } from "./dom.js";
import { decode, encode } from "./state.js";

const HEAD_BYTES = 65_536;

/**
 * A model or a table may be in a `.json` or `.txt` file, so there the content decides.
 * @param {File} file
 */
async function isTable(file) {
  if (/\.txt$/i.test(file.name)) {
    return !/^\s*(<|\{|features\s*$|p cnf|\d+\s+\d+\s+\d+\s*$)/m.test(await file.slice(0, HEAD_BYTES).text());
  }
  if (!/\.json$/i.test(file.name)) return /\.(csv|tsv|xlsx?|ods)(\.gz)?$/i.test(file.name);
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
 * A table that comes alone is laid over the open model. That makes a new model, which keeps the user's choices.
 * @param {File[]} files
 * @param {string} openId
 * @param {Record<string, string>} settings
 * @returns {Promise<string>} The address of the new model.
 */
async function send(files, openId, settings) {
  const kinds = await Promise.all(files.map(isTable));
  const [tables, sources] = [true, false].map((kind) => files.filter((_, at) => kinds[at] === kind));
  const main = await mainFile(sources);
  if (!main && !openId) throw new Error("A table needs a model. Drop them together, or open the model first.");
  const form = new FormData();
  form.append("model", main ?? new Blob([await call(`${modelPath(openId)}/export`)]));
  for (const file of sources) if (file !== main) form.append("import", file);
  for (const file of tables) form.append("attributes", file);
  const query = new URLSearchParams(main ? { ...settings, name: main.name.replace(/\.\w+(\.gz)?$/, "") } : {});
  const { id } = JSON.parse(await call(`models?${query}`, { method: "POST", body: form }));
  return encode({ ...decode(main ? "" : location.hash), model: id });
}

/**
 * Adds to the notice a form for the setting that a refusal names, if it names one.
 * @param {string} refusal
 * @param {(setting: Record<string, string>) => void} retry
 */
function offerSetting(refusal, retry) {
  const most = make("input", { type: "number", min: "1", required: true, ariaLabel: "Most instances" });
  const form = make("form", { className: "tools" });
  if (refusal.includes("set max_instances")) form.append("* means at most", most, make("button", {}, "Upload again"));
  else if (refusal.includes("skip_unsupported")) form.append(make("button", {}, "Upload without such constraints"));
  else return;
  form.onsubmit = (event) => {
    event.preventDefault();
    retry(most.value ? { max_instances: most.value } : { skip_unsupported: "true" });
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
