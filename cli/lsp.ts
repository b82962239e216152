/** `cellplan lsp` */

import { serve } from "../editor/server.ts";
import { readArguments } from "./command.ts";

export default function lsp(args: string[]): Promise<number> {
  // Editors add these two by themselves.
  readArguments(args, { stdio: { type: "boolean" }, clientProcessId: { type: "string" } });
  serve();
  return new Promise(() => {}); // the library ends the process when the editor leaves
}
