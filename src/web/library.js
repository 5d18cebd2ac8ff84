//! Getting a model: the stored ones, files that are dropped or chosen, and the example.

import { call, modelPath } from "./api.js";
import { complain, find, notify, part } from "./dom.js";

/** @typedef {import("./types.js").Summary} Summary */

const picker = find("models", HTMLSelectElement);

/** @param {Summary} summary */
function option({ id, name, created_at }) {
  const when = new Date(created_at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return new Option(`${name ?? "Unnamed"} · ${when}`, id);
}

/**
 * Lists the newest models, and the open one even if it is older.
 * @param {Summary | null} current
 */
export async function listModels(current) {
  /** @type {{models: Summary[]}} */
  const { models } = JSON.parse(await call("models?limit=200"));
  if (current && !models.some(({ id }) => id === current.id)) models.push(current);
  picker.replaceChildren(
    new Option(models.length > 0 ? "Stored models…" : "No stored models", ""),
    ...models.map(option),
  );
  picker.value = current?.id ?? "";
}

/**
 * Of several model files, the one that no other imports.
 * @param {File[]} files
 */
async function mainFile(files) {
  if (files.length < 2) return files[0];
  const heads = await Promise.all(
    files.map(async (file) => (await file.slice(0, 65_536).text()).split(/^features/m)[0]),
  );
  const imported = new Set(
    heads.flatMap((head) => head.split(/^imports/m)[1]?.match(/[^\s."]+(?="?[ \t]*(as\s|$))/gm) ?? []),
  );
  return files.find((file) => !imported.has(file.name.replace(/\.uvl$/, ""))) ?? files[0];
}

/**
 * A table that comes alone is laid over the open model, which makes a new model.
 * @param {File[]} files
 * @param {string} openId
 * @returns {Promise<string>} The new model's id.
 */
async function upload(files, openId) {
  const tables = files.filter((file) => /\.(csv|tsv|xlsx?|ods)(\.gz)?$/i.test(file.name));
  const sources = files.filter((file) => !tables.includes(file));
  const main = await mainFile(sources);
  if (!main && !openId) throw new Error("A table needs a model. Drop them together, or open the model first.");
  const form = new FormData();
  form.append("model", main ?? new Blob([await call(`${modelPath(openId)}/export`)]));
  for (const file of sources) if (file !== main) form.append("import", file);
  for (const file of tables) form.append("attributes", file);
  const query = main ? `?${new URLSearchParams({ name: main.name.replace(/\.\w+(\.gz)?$/, "") })}` : "";
  return JSON.parse(await call(`models${query}`, { method: "POST", body: form })).id;
}

/** Uses a stored copy if there is one, so that a key that may not upload can open it too. */
async function example() {
  const stored = JSON.parse(await call("models?name=Face+recognition&limit=1")).models[0];
  return (stored ?? JSON.parse(await call("models", { method: "POST", body: await call("assets/example.uvl") }))).id;
}

/** @param {() => string} openId */
export function wireLibrary(openId) {
  const chooser = find("files", HTMLInputElement);
  /** @param {string} id */
  const open = (id) => {
    location.hash = id ? `model=${id}` : "";
  };
  /** @param {FileList | null | undefined} list */
  const send = (list) => {
    if (!list?.length) return;
    notify("Uploading…", true);
    upload([...list], openId()).then(open, complain);
  };
  picker.onchange = () => open(picker.value);
  part("example").onclick = () => example().then(open, complain);
  part("browse").onclick = part("choose").onclick = () => chooser.click();
  chooser.onchange = () => {
    send(chooser.files);
    chooser.value = "";
  };
  document.ondragover =
    document.ondragleave =
    document.ondrop =
      (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        document.body.classList.toggle("dropping", event.type === "dragover");
        if (event.type === "drop") send(event.dataTransfer.files);
      };
}
