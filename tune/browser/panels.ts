/** The parts of the page that only show things: results, problems, proposals and the recipe. */

import type { Maker, Tag } from "../../runtime/report/browser/dom.ts";
import type { Form, Preview, Problem, Proposal } from "../protocol.ts";
import { button, withCode } from "./tools.ts";

export function problemTag(make: Maker, { severity, message, hint, at }: Problem): Tag {
  return make(
    "p",
    { class: `problem ${severity}` },
    make("b", {}, `${severity}: `),
    ...withCode(make, message),
    hint ? make("small", {}, "Fix: ", ...withCode(make, hint)) : "",
    at ? make("small", {}, at) : "",
  );
}

/** The recipe's lines, each followed by its problems. */
export function recipeTags(make: Maker, { lines, edited, problems }: Form): Tag[] {
  return lines.flatMap((text, index) => {
    const number = index + 1, [, code, comment] = /^(.*?)((?:^|\s)#.*)?$/.exec(text) ?? ["", text];
    const line = make(
      "div",
      { class: edited.includes(number) ? "code edited" : "code", "data-line": number },
      make("span", {}, code, make("em", {}, comment ?? "")),
    );
    const own = problems.filter(({ line }) => line === number);
    return [line, ...own.map((problem) => problemTag(make, { ...problem, at: undefined }))];
  });
}

export function resultTags(make: Maker, { counts, summary }: Preview): Tag[] {
  const chips = counts.map(({ name, count, colour }) => {
    const swatch = make("i");
    swatch.style.background = colour ?? "";
    return make(
      "span",
      {},
      colour ? swatch : "",
      make("b", {}, count.toLocaleString("en")),
      ` ${name}`,
    );
  });
  return [...chips, ...summary.map((line) => make("span", {}, line))];
}

/** What was computed, and what was at hand. */
export function stepsText({ steps }: Preview): string {
  const time = (seconds: number): string => seconds < 0.1 ? "" : ` (${seconds.toFixed(1)} s)`;
  const ran = steps.filter(({ cached }) => !cached).map(({ name, seconds }) =>
    name + time(seconds)
  );
  const reused = steps.filter(({ cached }) => cached).map(({ name }) => name);
  return `Ran: ${ran.join(", ") || "nothing"}.${
    reused.length > 0 ? ` Reused: ${reused.join(", ")}.` : ""
  }`;
}

/** The best proposal in full, and the other qualities in a line each. */
export function proposalTags(
  make: Maker,
  { proposals, apply }: { proposals: Proposal[]; apply(proposal: Proposal): void },
): Tag[] {
  if (proposals.length === 0) {
    return [
      make("p", {}, "No quality tells these examples from the background. Mark clearer ones."),
    ];
  }
  const [best, ...others] = proposals;
  const row = (proposal: Proposal, text: string): Tag =>
    make(
      "div",
      { class: "proposal", title: proposal.lines.join("\n") },
      button(make, { text, label: `Apply ${proposal.quality}`, press: () => apply(proposal) }),
      make("code", {}, proposal.quality),
      make("small", {}, `separation ${proposal.separation.toFixed(1)}`),
    );
  return [
    make("div", { class: "best" }, row(best, "Apply"), make("pre", {}, best.lines.join("\n"))),
    make("div", {}, ...others.map((proposal) => row(proposal, "Try"))),
  ];
}

export const PANELS = [problemTag, recipeTags, resultTags, stepsText, proposalTags];
