import assert from "node:assert/strict";
import { createRequire } from "node:module";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

Deno.test("the TextMate grammar gives each part of a recipe its scope", async () => {
  await oniguruma.loadWASM(
    Deno.readFileSync(createRequire(import.meta.resolve("vscode-oniguruma")).resolve("./onig.wasm"))
      .buffer,
  );
  const text = Deno.readTextFileSync(new URL("vscode/cellplan.tmLanguage.json", import.meta.url));
  const grammar = await new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: () => Promise.resolve(JSON.parse(text)),
  }).loadGrammar("source.cellplan");
  const scopes = (line: string) =>
    grammar!.tokenizeLine(line, null).tokens.filter((token) => token.scopes.length > 1)
      .map(({ startIndex, endIndex, scopes }) =>
        `${line.slice(startIndex, endIndex)}:${scopes.at(-1)!.split(".").slice(0, 2).join(".")}`
      );
  assert.deepEqual(scopes("[detect nuclei]"), ["detect:keyword.control", "nuclei:entity.name"]);
  assert.deepEqual(scopes("T = #FF0000"), [
    "T:variable.other",
    "=:keyword.operator",
    "#FF0000:constant.other",
  ]);
  assert.deepEqual(scopes('  f(`a-b`, CD3, "#") >= 2 um # why'), [
    "f:entity.name",
    "`a-b`:variable.other",
    '"#":string.quoted',
    ">=:keyword.operator",
    "2:constant.numeric",
    "um:keyword.other",
    "# why:comment.line",
  ]);
});
