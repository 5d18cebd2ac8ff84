//! Defines `<featurefit-configurator>`. A shop's page loads this file as a module.

// The element needs all of these. Naming them here lets a browser fetch them at once, and not level by level.
import "./assets/shared/dom.js";
import "./assets/shared/latest.js";
import "./assets/shared/numbers.js";
import "./assets/shared/outline.js";
import "./assets/shared/service.js";
import "./assets/configurator/budget.js";
import "./assets/configurator/card.js";
import "./assets/configurator/catalogue.js";
import "./assets/configurator/changes.js";
import "./assets/configurator/clicks.js";
import "./assets/configurator/confirmation.js";
import "./assets/configurator/questions.js";
import "./assets/configurator/saved.js";
import "./assets/configurator/sections.js";
import "./assets/configurator/shop.js";
import "./assets/configurator/stepper.js";
import "./assets/configurator/styles.js";
import "./assets/configurator/summary.js";
import "./assets/configurator/words.js";
import { Configurator } from "./assets/configurator/element.js";

if (!customElements.get("featurefit-configurator")) customElements.define("featurefit-configurator", Configurator);
