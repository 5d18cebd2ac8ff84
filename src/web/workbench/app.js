//! Starts the workbench, and opens the model that the address names.

import { Latest } from "../shared/latest.js";
import { Explorer } from "./explorer.js";
import { showHeading } from "./heading.js";
import { listModels, wireLibrary } from "./library.js";
import { loadModel } from "./model.js";
import { complain, notify, part } from "./page.js";
import { closePreview, showPreview } from "./preview.js";
import { decode } from "./state.js";
import { wireUpload } from "./upload.js";

/** @type {Explorer | null} */
let current = null;
const openings = new Latest();

/** @param {"explore" | "shop"} view */
function showView(view) {
  for (const name of ["explore", "shop"]) {
    part(name).hidden = name !== view;
    part(`show-${name}`).ariaPressed = String(name === view);
  }
  if (view === "shop" && current) showPreview(current.model.summary);
  else closePreview();
}

function followAddress() {
  const state = decode(location.hash);
  if (current?.model.summary.id === state.model) return current.change((next) => Object.assign(next, state));
  current?.close();
  current = null;
  openings.cancel();
  closePreview();
  document.title = "featurefit";
  [part("workspace").hidden, part("welcome").hidden] = [true, false];
  notify(state.model ? "Opening…" : "", true);
  if (!state.model) {
    showView("explore");
    return listModels(null).catch(complain);
  }
  return openings.run(
    (signal) => loadModel(state.model, signal),
    (model) => {
      [part("workspace").hidden, part("welcome").hidden] = [false, true];
      showHeading(model.summary);
      current = new Explorer(model, state);
      showView(part("shop").hidden ? "explore" : "shop");
      listModels(model.summary).catch(complain);
    },
    (error) => {
      complain(error);
      listModels(null).catch(complain);
    },
  );
}

wireLibrary();
wireUpload(() => current?.model ?? null);
part("show-explore").onclick = () => showView("explore");
part("show-shop").onclick = () => showView("shop");
part("ticker").onclick = () => part("outcome").scrollIntoView();
window.onhashchange = followAddress;
document.onkeydown = (event) => {
  const isTyping = event.target instanceof Element && event.target.matches("dialog *, [type=search], [type=text]");
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping && !part("explore").hidden) current?.undo();
};
followAddress();
