//! The upload dialog: a new model, or new prices for the open one.

import { messageOf } from "../shared/dom.js";
import { Problem } from "../shared/service.js";
import { call } from "./api.js";
import { fallbackName, guessPurpose, sortFiles } from "./files.js";
import { find, part } from "./page.js";
import { decode, encode } from "./state.js";
import { readField } from "./words.js";

/** @typedef {import("./model.js").Model} Model */

const dialog = find("upload-dialog", HTMLDialogElement);
const form = find("upload-form", HTMLFormElement);
const chooser = find("files", HTMLInputElement);
const unavailable = find("unavailable", HTMLTextAreaElement);
const largest = find("max-value", HTMLInputElement);
const [asModel, asPrices] = [find("as-model", HTMLInputElement), find("as-prices", HTMLInputElement)];

/** Shows the settings that go with the purpose. The others are disabled too, which keeps them out of the request. */
function showPurpose() {
  for (const [id, isShown] of Object.entries({
    "model-settings": asModel.checked,
    "price-settings": asPrices.checked,
  })) {
    Object.assign(find(id, HTMLFieldSetElement), { hidden: !isShown, disabled: !isShown });
  }
  chooser.required = !asPrices.checked;
  part("upload-title").textContent = asPrices.checked ? "New prices" : "Upload";
  dialog.classList.remove("copying");
}

/** The form's named fields are the upload's query parameters. */
function settings() {
  const query = new URLSearchParams();
  for (const [name, value] of new FormData(form)) if (value && name !== "purpose") query.set(name, String(value));
  if (query.has("max_value")) query.set("max_value", String(readField(largest)));
  return query;
}

/**
 * @param {URLSearchParams} query
 * @param {Record<string, (File | string)[]>} parts
 * @returns {Promise<string>} The id of the new model.
 */
async function post(query, parts) {
  const body = new FormData();
  for (const [name, values] of Object.entries(parts)) values.forEach((value) => body.append(name, value));
  const isEmpty = [...body.keys()].length === 0;
  return JSON.parse(await call(`models?${query}`, { method: "POST", body: isEmpty ? "{}" : body })).id;
}

/**
 * @param {File[]} files
 * @returns {Promise<string>} The address of the new model.
 */
async function sendModel(files) {
  const [query, { main, parts }] = [settings(), await sortFiles(files)];
  const name = query.get("name") ?? (await fallbackName(main));
  if (name) query.set("name", name);
  return encode({ ...decode(""), model: await post(query, { model: [main], ...parts }) });
}

/**
 * @param {File[]} files
 * @param {Model} base
 * @returns {Promise<string>} The address of the new model, with the user's choices.
 */
async function sendPrices(files, base) {
  const query = settings();
  query.set("base", base.summary.id);
  const names = unavailable.value.split("\n").filter((line) => line.trim());
  const list = unavailable.value === unavailable.defaultValue ? [] : [JSON.stringify(names)];
  return encode({ ...decode(location.hash), model: await post(query, { attributes: files, unavailable: list }) });
}

/** @param {Model | null} model */
async function submit(model) {
  const [button, files] = [find("send", HTMLButtonElement), [...(chooser.files ?? [])]];
  Object.assign(button, { disabled: true, textContent: "Uploading…" });
  part("refusal").hidden = true;
  try {
    location.hash = await (model && asPrices.checked ? sendPrices(files, model) : sendModel(files));
    dialog.close();
  } catch (error) {
    Object.assign(part("refusal"), { textContent: messageOf(error), hidden: false });
    if (error instanceof Problem && error.code === "unsupported") find("model-more", HTMLDetailsElement).open = true;
    if (!dialog.open) dialog.showModal();
    part("refusal").focus();
  } finally {
    Object.assign(button, { disabled: false, textContent: "Upload" });
  }
}

/**
 * @param {Model | null} model The open one.
 * @param {"model" | "prices" | null} purpose Null leaves it to the user.
 */
function openDialog(model, purpose) {
  unavailable.defaultValue = [...(model?.unavailable ?? [])].join("\n");
  form.reset();
  readField(largest);
  [asModel.checked, asPrices.checked] = [purpose === "model", purpose === "prices"];
  part("purpose").hidden = !model;
  part("base-name").textContent = model?.summary.name ?? "the open model";
  part("public-base").hidden = !model?.summary.public;
  part("refusal").hidden = true;
  showPurpose();
  dialog.showModal();
}

/**
 * A public copy is new prices with nothing changed.
 * @param {Model | null} model
 */
function openToPublish(model) {
  openDialog(model, "prices");
  part("upload-title").textContent = "Make a public copy";
  dialog.classList.add("copying");
  find("public", HTMLInputElement).checked = true;
  part("public").focus();
}

/** @param {() => Model | null} openModel */
export function wireUpload(openModel) {
  part("browse").onclick = part("choose").onclick = () => openDialog(openModel(), "model");
  part("new-prices").onclick = () => openDialog(openModel(), "prices");
  part("publish").onclick = () => openToPublish(openModel());
  part("cancel-upload").onclick = () => dialog.close();
  asModel.onchange = asPrices.onchange = showPurpose;
  largest.oninput = () => readField(largest);
  form.onsubmit = (event) => {
    event.preventDefault();
    submit(openModel());
  };
  /** @param {File[]} files */
  const take = async (files) => {
    if (!dialog.open) openDialog(openModel(), openModel() ? await guessPurpose(files) : "model");
    showPurpose();
    const transfer = new DataTransfer();
    files.forEach((file) => transfer.items.add(file));
    chooser.files = transfer.files;
  };
  /** @param {DragEvent} event */
  const drag = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") take([...event.dataTransfer.files]);
  };
  document.ondragover = document.ondragleave = document.ondrop = drag;
}
