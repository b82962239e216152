/** The tuning page. It is the same for every recipe: what users wrote reaches it only as JSON. */

import { createHash } from "node:crypto";
import { VIEWER_STYLE } from "../runtime/report/browser/style.ts";
import { VIEWER_SCRIPT } from "../runtime/report/browser/viewer.ts";
import { APP } from "./browser/app.ts";
import { CONTROLS } from "./browser/controls.ts";
import { GATES } from "./browser/gates.ts";
import { PANELS } from "./browser/panels.ts";
import { TUNING_STYLE } from "./browser/style.ts";
import { button, enable, roundUp, snap, withCode } from "./browser/tools.ts";

const OWN = [[button, enable, withCode, roundUp, snap], CONTROLS, GATES, PANELS, APP].flat();

/** The viewer has a scope of its own, so that its names and this page's cannot clash. */
const SCRIPT = `
const { createViewer, makerOf, shortNumber } = (() => {
${VIEWER_SCRIPT}
return { createViewer, makerOf, shortNumber };
})();
${OWN.join("\n")}
startPage(window);
`.replaceAll("\r", "");

/** The page may run that script, talk to its server, and do nothing else. */
export const POLICY: string = [
  "default-src 'none'",
  `script-src 'sha256-${createHash("sha256").update(SCRIPT).digest("base64")}'`,
  "style-src 'unsafe-inline'",
  "img-src data:",
  "connect-src 'self'",
  "frame-ancestors 'none'",
].join("; ");

export const PAGE: string = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>cellplan tune</title>
<link rel="icon" href="data:,">
<style>${VIEWER_STYLE}${TUNING_STYLE}</style>
<div id="page" aria-busy="true">
  <header>
    <h1 id="file">cellplan tune</h1>
    <label>Sample <select id="sample"></select></label>
    <span id="state" role="status"></span>
    <button id="revert" title="Go back to the saved values">Undo all</button>
    <button id="reload" title="Read the file again, and keep your values">Reload</button>
    <button id="save" title="Write the values into the file (Ctrl+S)">Save</button>
  </header>
  <aside id="controls"></aside>
  <main>
    <div id="results"></div>
    <p id="steps" class="quiet">Running…</p>
    <div id="viewer"></div>
    <section id="examples" hidden>
      <div class="bar">
        <button id="mark" aria-pressed="false">Mark examples</button>
        <select id="detector" aria-label="Detector"></select>
        <button id="clear" hidden>Clear</button>
        <span id="guide" class="quiet">Point at a few objects, and get settings that find the others.</span>
      </div>
      <div id="proposals"></div>
    </section>
    <section id="gates" hidden>
      <h2>Gates <small>Drag a line to move its threshold. Heights are square roots of counts.</small></h2>
      <div id="histograms"></div>
    </section>
    <h2>Recipe <small>as it will be saved</small></h2>
    <div id="recipe"></div>
  </main>
  <div id="problems" role="alert"></div>
</div>
<script type="module">${SCRIPT}</script>
</html>
`;
