//! The open model's heading: its name, the notes from its upload, and exporting or deleting it.

import { make } from "../shared/dom.js";
import { modelPath } from "../shared/service.js";
import { call } from "./api.js";
import { complain, part, replyTo, saveFile } from "./page.js";

/** @typedef {import("../shared/types.js").Summary} Summary */

/** @param {Summary} summary */
async function exportModel({ id, name }) {
  const format = await replyTo("export-dialog");
  if (format) saveFile(`${name ?? "model"}.${format}`, await call(`${modelPath(id)}/export?format=${format}`));
}

/** @param {Summary} summary */
async function deleteModel({ id, name }) {
  part("delete-title").textContent = `Delete ${name ?? "this model"}?`;
  if (!(await replyTo("delete-dialog"))) return;
  await call(modelPath(id), { method: "DELETE" });
  location.replace("#");
}

/** @param {Summary} summary */
export function showHeading(summary) {
  const { name, warnings } = summary;
  part("title").textContent = name ?? "Unnamed model";
  part("public-mark").hidden = !summary.public;
  if (name) document.title = `${name} · featurefit`;
  part("warnings").replaceChildren(
    make("summary", {}, `${warnings.length} ${warnings.length === 1 ? "note" : "notes"} from the upload`),
    make("ul", { tabIndex: 0 }, ...warnings.map(({ message }) => make("li", {}, message))),
  );
  part("warnings").hidden = warnings.length === 0;
  part("export").onclick = () => exportModel(summary).catch(complain);
  part("delete").onclick = () => deleteModel(summary).catch(complain);
}
