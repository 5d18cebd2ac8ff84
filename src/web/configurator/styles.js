//! The element's look. It inherits the page's font and text colour, and takes the rest from CSS variables.

export const STYLES = new CSSStyleSheet();
STYLES.replaceSync(`
:host {
  --accent: var(--featurefit-accent, light-dark(#1d4ed8, #8ab4ff));
  --on-accent: var(--featurefit-on-accent, Canvas);
  --surface: var(--featurefit-surface, Canvas);
  --border: var(--featurefit-border, color-mix(in srgb, currentColor 20%, transparent));
  --muted: var(--featurefit-muted, color-mix(in srgb, currentColor 74%, var(--surface)));
  --tint: color-mix(in srgb, var(--accent) 6%, var(--surface));
  --radius: var(--featurefit-radius, 12px);
  display: block;
  container-type: inline-size;
  line-height: 1.35;
}
:host([hidden]), [hidden] { display: none !important; }
* { box-sizing: border-box; }
h2, h3, p, ul { margin: 0; padding: 0; }
h2 { font-size: 1.2em; font-weight: 650; }
fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
legend { padding: 0; }
input, button { font: inherit; color: inherit; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.hint, .description, .note, .above { color: var(--muted); font-size: .875em; }
.above { display: block; font-size: .72em; font-weight: 500; letter-spacing: .04em; text-transform: uppercase; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }

button {
  min-height: 2.75em; padding: 0 1.1em; border: 1px solid var(--border); border-radius: calc(var(--radius) * .7);
  background: var(--surface); font-weight: 600; cursor: pointer;
}
button:hover { border-color: var(--accent); }
button.primary, button[aria-pressed="true"] { border-color: transparent; background: var(--accent); color: var(--on-accent); }
input[type="text"], input[type="search"] {
  min-width: 0; min-height: 2.75em; padding: 0 .75em; border: 1px solid var(--muted);
  border-radius: calc(var(--radius) * .7); background: var(--surface);
}

.shop { display: grid; gap: 2em; grid-template-columns: minmax(0, 1fr); align-items: start; overflow-wrap: anywhere; }
.choices, .sections { display: flex; flex-direction: column; gap: 2em; min-width: 0; }
.section > input { width: 100%; margin-top: .75em; }
.options { display: grid; gap: .65em; margin-top: .75em; grid-template-columns: repeat(auto-fill, minmax(min(100%, 12.5em), 1fr)); }
.options:has(img) { grid-template-columns: repeat(auto-fill, minmax(min(46%, 11em), 1fr)); }
.options.long { position: relative; max-height: min(28em, 70vh); margin-inline: -4px; padding: 4px; overflow-y: auto; }

.option { display: flex; flex-direction: column; border: 1px solid var(--border); border-radius: var(--radius); background: var(--surface); }
.option:has(label:hover input:enabled) { border-color: var(--accent); }
.option:has(input:checked) { border-color: var(--accent); box-shadow: inset 0 0 0 1px var(--accent); background: var(--tint); }
.option:has(.face input:focus-visible) { outline: 2px solid var(--accent); outline-offset: 2px; }
.option:has(.face input:disabled) { border-style: dashed; color: var(--muted); }
.face { display: grid; flex: 1; grid-template-columns: auto minmax(0, 1fr); grid-template-rows: auto 1fr; padding: .85em; }
.face:has(input:enabled) { cursor: pointer; }
.face input { grid-row: 2; width: 1.1em; height: 1.1em; margin: .12em 0 0; margin-inline-end: .6em; accent-color: var(--accent); outline: 0; }
.face img, .options:has(img) .face:not(:has(img))::before { grid-column: 1 / -1; width: 100%; margin-bottom: .7em; aspect-ratio: 4 / 3; border-radius: calc(var(--radius) * .6); object-fit: contain; }
/* Keeps the titles of a row in line where one option has no picture. */
.options:has(img) .face:not(:has(img))::before { content: ""; background: color-mix(in srgb, currentColor 5%, transparent); }
.face:has(input:disabled) img { opacity: .45; }
.text { display: flex; flex-direction: column; grid-area: 2 / 2; gap: .15em; }
.title { font-weight: 600; }
.effect { display: flex; flex-direction: column-reverse; min-height: 1.5em; margin-top: auto; padding-top: .15em; }
.price { font-size: .94em; font-variant-numeric: tabular-nums; }
.note { font-size: .78em; }
/* The new price usually comes before the old one is hidden, so nothing flickers. */
.outdated .effect { visibility: hidden; transition: visibility 0s .25s; }

.stepper { display: flex; margin: 0 .85em .85em; }
.stepper input[type="text"] { flex: 1; width: 3em; padding: 0; border-color: var(--border); border-radius: 0; border-inline: 0; text-align: center; }
.stepper button { --sign: currentColor; flex: none; width: 2.75em; padding: 0; background: linear-gradient(var(--sign) 0 0) center / .8em 2px no-repeat var(--surface); }
.stepper .more { background: linear-gradient(var(--sign) 0 0) center / .8em 2px no-repeat, linear-gradient(var(--sign) 0 0) center / 2px .8em no-repeat var(--surface); border-start-start-radius: 0; border-end-start-radius: 0; }
.stepper .fewer { border-start-end-radius: 0; border-end-end-radius: 0; }
.stepper [aria-disabled="true"] { --sign: color-mix(in srgb, var(--muted) 45%, var(--surface)); border-color: var(--border); cursor: default; }

.summary { display: flex; flex-direction: column; gap: .9em; padding: 1.25em; border: 1px solid var(--border); border-radius: var(--radius); background: var(--surface); }
.summary h2 { outline: 0; }
.items { overflow-y: auto; }
.lines, .facts { display: grid; gap: .6em; list-style: none; }
.facts { gap: .2em; color: var(--muted); font-size: .875em; }
.facts:empty { display: none; }
.lines li, .facts li, .total, .bar { display: flex; justify-content: space-between; align-items: end; gap: 1em; }
.amount, .total strong { flex: none; font-variant-numeric: tabular-nums; }
.adjustment { color: var(--accent); }
.line + .adjustment { padding-top: .6em; border-top: 1px solid var(--border); }
.total { align-items: baseline; padding-top: .9em; border-top: 1px solid var(--border); font-weight: 600; }
.total strong, .bar strong { font-size: 1.4em; }
.total > span { display: grid; flex: none; text-align: end; }
dialog .total { align-items: last baseline; }
.total small { color: var(--muted); font-size: 1em; font-weight: 400; }
.bar { position: sticky; bottom: 0; align-items: center; padding: .6em 0; border-top: 1px solid var(--border); background: var(--surface); }
.face, .stepper *, .offer button { scroll-margin-bottom: 5em; }

.budget, .notice { padding: 1.1em 1.25em; border-radius: var(--radius); background: var(--tint); }
.budget { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: center; column-gap: 2em; }
.budget h2 { margin-block: .25em; }
.budget > :is(.hint, .offers) { flex: 1 1 100%; }
.budget form { display: flex; flex: 0 1 21em; flex-wrap: wrap; align-items: end; gap: .6em; }
.budget input { flex: 9 1 10em; width: 0; }
.budget form button { flex: 1 0 auto; }
::placeholder { color: var(--muted); }
.budget .hint:not(:empty), .offers:not(:empty) { margin-top: .9em; }
.offers { display: grid; gap: .65em; grid-template-columns: repeat(auto-fit, minmax(min(100%, 11em), 1fr)); }
.offer { position: relative; display: flex; flex-direction: column; gap: .2em; padding: .9em; border: 1px solid var(--border); border-radius: var(--radius); background: var(--surface); }
.offer h3 { color: var(--accent); font-size: .875em; }
.offer strong { font-size: 1.3em; }
.offer .description { flex: 1; margin-bottom: .5em; }
.notice { display: grid; justify-items: start; gap: .7em; margin-bottom: 1.5em; border: 1px solid var(--accent); }
.changes { display: grid; gap: .3em; padding-inline-start: 1.2em; }

dialog { width: min(28em, 100vw - 2em); padding: 1.5em; border: 1px solid var(--border); border-radius: var(--radius); background: var(--surface); color: inherit; box-shadow: 0 12px 48px #0004; }
dialog::backdrop { background: #0006; }
dialog .changes, .reason:not(:empty) { margin: .9em 0; }
.click { margin-bottom: .2em; color: var(--accent); font-weight: 600; }
.reason { color: var(--muted); }
.buttons { display: flex; justify-content: end; gap: .6em; margin-top: 1.25em; }
.message { position: sticky; bottom: 5em; z-index: 1; width: fit-content; max-width: 100%; margin-inline: auto; outline: 0; }
.message:not(:empty) { margin-top: 1em; padding: .8em 1.2em; border-radius: var(--radius); background: CanvasText; color: Canvas; box-shadow: 0 6px 24px #0004; cursor: pointer; }

/* Two pictured cards side by side would leave their text a few letters a line. */
@container (max-width: 26em) {
  .options:has(img) { grid-template-columns: minmax(0, 1fr); }
  .face img, .options:has(img) .face:not(:has(img))::before { grid-area: 2 / 3; align-self: start; width: 6.5em; margin: 0; margin-inline-start: .7em; }
}
@container (min-width: 46em) {
  .shop { grid-template-columns: minmax(0, 1fr) 20em; gap: 2.5em; }
  .summary { position: sticky; top: var(--featurefit-sticky-top, 1em); max-height: calc(100vh - 1em - var(--featurefit-sticky-top, 1em)); }
  .bar { display: none; }
  .message { bottom: 1.5em; }
}
@media (forced-colors: active) {
  .stepper .fewer::before { content: "−"; }
  .stepper .more::before { content: "+"; }
}
`);
