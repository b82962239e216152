/** The language server: diagnostics as you type, completion, hover, definitions and formatting. */

import { resolve } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import {
  CompletionItemKind,
  createConnection,
  type Diagnostic,
  DiagnosticSeverity,
  type Location,
  type TextDocumentPositionParams,
  TextDocuments,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { type Analysis, analyze } from "../compiler/compile.ts";
import { format } from "../compiler/format.ts";
import { quoteName } from "../dsl/characters.ts";
import { positionOf, type Source, type Span } from "../dsl/source.ts";
import { FILES } from "../host.ts";
import { type Cursor, cursorAt } from "./document.ts";
import { candidates, type Meaning, meaningsAt } from "./meanings.ts";

/** How long typing must pause before the recipe is checked, in milliseconds. */
const PAUSE = 150;

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  note: DiagnosticSeverity.Information,
};

const ICONS: Record<Meaning["kind"], CompletionItemKind> = {
  section: CompletionItemKind.Module,
  key: CompletionItemKind.Property,
  choice: CompletionItemKind.EnumMember,
  function: CompletionItemKind.Function,
  channel: CompletionItemKind.Color,
  definition: CompletionItemKind.Variable,
  measure: CompletionItemKind.Field,
};

const connection = createConnection(process.stdin, process.stdout);
const documents = new TextDocuments(TextDocument);
const analyses = new Map<string, Promise<Analysis>>();
/** The files for which diagnostics were last sent. */
let flagged = new Set<string>();
let timer: ReturnType<typeof setTimeout> | undefined;

function sourceOf(document: TextDocument): Source {
  const { uri } = document;
  return {
    path: uri.startsWith("file:") ? fileURLToPath(uri) : resolve(encodeURIComponent(uri)),
    text: document.getText(),
  };
}

function openAt(path: string): TextDocument | undefined {
  return documents.all().find((document) => sourceOf(document).path === resolve(path));
}

function locate(span: Span): Location {
  const [start, end] = [span.offset, span.offset + span.length].map((offset) => {
    const { line, column } = positionOf({ ...span, offset });
    return { line: line - 1, character: column - 1 };
  });
  return {
    uri: openAt(span.source.path)?.uri ?? pathToFileURL(resolve(span.source.path)).href,
    range: { start, end },
  };
}

function analysisOf(document: TextDocument): Promise<Analysis> {
  // A recipe that uses another sees that one's unsaved text.
  const host = {
    ...FILES,
    readText: (path: string) => openAt(path)?.getText() ?? FILES.readText(path),
  };
  if (!analyses.has(document.uri)) {
    analyses.set(document.uri, analyze(sourceOf(document), { host }));
  }
  return analyses.get(document.uri)!;
}

async function publish(): Promise<void> {
  const open = documents.all();
  const all = await Promise.all(open.map(analysisOf));
  // A file that an open recipe uses is judged as part of that one, which gives it its samples.
  const used = new Set(
    all.flatMap(({ loaded }) => loaded.sources.slice(1).map(({ path }) => resolve(path))),
  );
  const roots = all.filter(({ loaded }) => !used.has(loaded.sources[0].path));
  const byFile = new Map(
    [...flagged, ...open.map(({ uri }) => uri)].map((uri) => [uri, new Map<string, Diagnostic>()]),
  );
  for (
    const { severity, message, hint, span } of (roots.length > 0 ? roots : all).flatMap((
      { diagnostics },
    ) => diagnostics)
  ) {
    const { uri, range } = locate(span);
    const diagnostic = {
      range,
      severity: SEVERITIES[severity],
      source: "cellplan",
      message: hint ? `${message}\n${hint}` : message,
    };
    byFile.set(uri, (byFile.get(uri) ?? new Map()).set(`${span.offset} ${message}`, diagnostic));
  }
  flagged = new Set([...byFile].filter(([, found]) => found.size > 0).map(([uri]) => uri));
  for (const [uri, found] of byFile) {
    await connection.sendDiagnostics({ uri, diagnostics: [...found.values()] });
  }
}

function changed(): void {
  analyses.clear();
  clearTimeout(timer);
  timer = setTimeout(() => publish().catch((error) => connection.console.error(`${error}`)), PAUSE);
}

/** A handler of requests about a position. */
function atCursor<Result>(answer: (cursor: Cursor, document: TextDocument) => Result) {
  return async ({ textDocument, position }: TextDocumentPositionParams): Promise<Result | null> => {
    const document = documents.get(textDocument.uri);
    if (!document) return null;
    const at = { offset: document.offsetAt(position), analysis: await analysisOf(document) };
    return answer(cursorAt(sourceOf(document), at), document);
  };
}

/** Serves standard input and output until the editor says to exit. */
export function serve(): void {
  connection.onInitialize(() => ({
    serverInfo: { name: "cellplan" },
    capabilities: {
      textDocumentSync: TextDocumentSyncKind.Incremental,
      completionProvider: { triggerCharacters: ["[", "(", "`"] },
      hoverProvider: true,
      definitionProvider: true,
      documentFormattingProvider: true,
    },
  }));
  documents.onDidChangeContent(changed);
  documents.onDidClose(changed);
  connection.onCompletion(atCursor((cursor, document) => {
    const range = {
      start: document.positionAt(cursor.word.start),
      end: document.positionAt(cursor.word.end),
    };
    return candidates(cursor).map(({ name, kind, detail, help }) => {
      const newText = kind === "choice" ? name : quoteName(name);
      return {
        label: name,
        kind: ICONS[kind],
        detail,
        documentation: help,
        filterText: document.getText(range).startsWith("`") ? `\`${name}` : name,
        textEdit: { range, newText },
      };
    });
  }));
  connection.onHover(atCursor((cursor) => {
    const value = meaningsAt(cursor).map(({ detail, help }) => `${detail}\n${help}`).join("\n\n");
    return value ? { contents: { kind: "plaintext", value } } : null;
  }));
  connection.onDefinition(atCursor((cursor) => {
    const span = meaningsAt(cursor)[0]?.span;
    return span ? locate(span) : null;
  }));
  connection.onDocumentFormatting(({ textDocument }) => {
    const document = documents.get(textDocument.uri);
    const newText = document && format(sourceOf(document)).text;
    if (newText === undefined) return [];
    return [{
      range: { start: document!.positionAt(0), end: document!.positionAt(Infinity) },
      newText,
    }];
  });
  documents.listen(connection);
  connection.listen();
}
