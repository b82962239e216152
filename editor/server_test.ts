import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  type CompletionItem,
  createMessageConnection,
  type Hover,
  type Location,
  type PublishDiagnosticsParams,
  StreamMessageReader,
  StreamMessageWriter,
  type TextEdit,
} from "vscode-languageserver/node";
import { HEAD, STUDY } from "../tests/study.ts";
import { ROOT, scratch } from "../tests/support.ts";

Deno.test("the language server answers an editor over the real protocol", async () => {
  using folder = scratch({
    ...STUDY,
    "raw/a-HLA DR.tif": STUDY["raw/a-CD3.tif"],
    "raw/b-HLA DR.tif": STUDY["raw/a-CD3.tif"],
    "lab.recipe": "[masks]\nbright = CD3 > 4\n",
  });
  const child = spawn(Deno.execPath(), ["run", "-A", join(ROOT, "cli.ts"), "lsp", "--stdio"]);
  const client = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  client.listen();
  const uri = pathToFileURL(folder.path("x.recipe")).href;
  const published = () =>
    new Promise<PublishDiagnosticsParams>((resolve) =>
      client.onNotification("textDocument/publishDiagnostics", resolve)
    );
  const ask = <Answer>(method: string, line: number, character: number) =>
    client.sendRequest<Answer>(`textDocument/${method}`, {
      textDocument: { uri },
      position: { line, character },
    });
  const offered = async (line: number, character: number) =>
    (await ask<CompletionItem[]>("completion", line, character)).map(({ textEdit }) =>
      textEdit!.newText
    );
  try {
    await client.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {} });
    const text = `${HEAD}[recipe]\nuse=lab.recipe\n[types]\nT = overlap(bright) > 0.5 & CD4 > 1\n`;
    const first = published();
    await client.sendNotification("textDocument/didOpen", {
      textDocument: { uri, languageId: "cellplan", version: 1, text },
    });
    const [{ range, message }, ...others] = (await first).diagnostics;
    assert.deepEqual([range, others], [{
      start: { line: 10, character: 28 },
      end: { line: 10, character: 31 },
    }, []]);
    assert.match(`${message}`, /nothing is named `CD4`\ndid you mean/);

    const names = await offered(10, 30);
    for (const name of ["CD8", "`HLA DR`", "bright", "neighbours", "solidity", "asinh"]) {
      assert.ok(names.includes(name), name);
    }
    assert.ok(
      (await offered(1, 2)).includes("pixel_size") &&
        (await offered(9, 2)).includes("phenotypes") && (await offered(6, 9)).includes("perimeter"),
    );
    assert.match(JSON.stringify(await ask<Hover>("hover", 10, 14)), /bright: mask/);
    assert.match(JSON.stringify(await ask<Hover>("hover", 10, 6)), /overlap\(mask\): measure/);
    const place = await ask<Location>("definition", 10, 14);
    assert.deepEqual([place.uri, place.range.start], [
      pathToFileURL(folder.path("lab.recipe")).href,
      { line: 1, character: 0 },
    ]);
    const [edit] = await client.sendRequest<TextEdit[]>("textDocument/formatting", {
      textDocument: { uri },
      options: { tabSize: 2, insertSpaces: true },
    });
    assert.match(edit.newText, /\n\n\[recipe\]\nuse = lab.recipe\n/);

    const second = published();
    await client.sendNotification("textDocument/didChange", {
      textDocument: { uri, version: 2 },
      contentChanges: [{ range, text: "CD8" }],
    });
    assert.deepEqual((await second).diagnostics, []);
    await client.sendRequest("shutdown");
    await client.sendNotification("exit");
    assert.equal((await once(child, "close"))[0], 0);
  } finally {
    client.dispose();
    child.kill();
  }
});
