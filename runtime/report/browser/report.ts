/** The report's own script: choosing the sample that the viewer shows. */

import type { Window } from "./dom.ts";
import { createViewer } from "./viewer.ts";

export function startReport(window: Window): void {
  const byId = (id: string) => window.document.getElementById(id);
  const viewer = createViewer(window, byId("viewer")), choice = byId("sample");
  // Only the sample on view is parsed, so that many do not slow the page.
  const show = () => viewer.show(JSON.parse(byId(`scene-${choice.value}`).textContent));
  choice.addEventListener("input", show);
  for (const [id, move] of [["previous", -1], ["next", 1]] as const) {
    byId(id).addEventListener("click", () => {
      if (!byId(`scene-${+choice.value + move}`)) return;
      choice.value = `${+choice.value + move}`;
      show();
    });
  }
  show();
}
