/** AnnData's HDF5 layout. */

import { categoryOf } from "../tables.ts";
import * as hdf5 from "h5wasm";
import { type Column, type Pixels, rowCount, type Table } from "../values.ts";

/** The parts of an AnnData object. The tables have a row for each observation. */
export interface AnnData {
  /** Columns of numbers; their names become the variables. */
  x: Table;
  /** At least one column. Texts become categories. */
  obs: Table;
  /** Unique names of the rows. The default counts from 0. */
  names?: readonly string[];
  /** The columns of `obsm/spatial`. */
  spatial?: Table;
}

const TEXT = "S";

function tagged<Node extends hdf5.Group | hdf5.Dataset>(node: Node, type: string): Node {
  node.create_attribute("encoding-type", type);
  node.create_attribute("encoding-version", ["anndata", "dict"].includes(type) ? "0.1.0" : "0.2.0");
  return node;
}

function addTexts(group: hdf5.Group, name: string, texts: readonly string[]): void {
  const data = texts as string[];
  tagged(group.create_dataset({ name, data, shape: [data.length], dtype: TEXT }), "string-array");
}

function addMatrix(group: hdf5.Group, name: string, table: Table, rows: number): void {
  const data = new Float64Array(rows * table.size);
  [...table.values()].forEach((column, at) => {
    for (let row = 0; row < rows; row++) data[row * table.size + at] = (column as Pixels)[row];
  });
  tagged(group.create_dataset({ name, data, shape: [rows, table.size] }), "array");
}

function addColumn(frame: hdf5.Group, name: string, column: Column): void {
  if (ArrayBuffer.isView(column)) {
    tagged(frame.create_dataset({ name, data: column, shape: [column.length] }), "array");
    return;
  }
  const { levels, codes } = "codes" in column ? column : categoryOf(column);
  const group = tagged(frame.create_group(name), "categorical");
  group.create_attribute("ordered", 0, [], "<b");
  addTexts(group, "categories", levels);
  addColumn(group, "codes", codes);
}

function addFrame(frame: hdf5.Group, names: readonly string[], columns: Table): void {
  tagged(frame, "dataframe").create_attribute("_index", "_index");
  addTexts(frame, "_index", names);
  // A slash would start a subgroup.
  const taken = new Set(["_index", "."]);
  const keys = [...columns].map(([name, column]) => {
    let key = name.replaceAll("/", "_");
    while (taken.has(key) || (key !== name && columns.has(key))) key += "_";
    taken.add(key);
    addColumn(frame, key, column);
    return key;
  });
  frame.create_attribute("column-order", keys, [keys.length], TEXT);
}

/** An `.h5ad` file. */
export async function encodeH5ad({ x, obs, names, spatial }: AnnData): Promise<Uint8Array> {
  const { FS } = await hdf5.ready;
  const rows = rowCount(x) || rowCount(obs);
  const path = "/result.h5ad"; // In the library's memory.
  const file = tagged(new hdf5.File(path, "w"), "anndata");
  try {
    addMatrix(file, "X", x, rows);
    const index = names ?? Array.from({ length: rows }, (_, row) => `${row}`);
    addFrame(file.create_group("obs"), index, obs);
    const variables = [...x.keys()];
    addFrame(file.create_group("var"), variables, new Map([["channel", variables]]));
    const [obsm] = ["obsm", "varm", "obsp", "varp", "layers", "uns"]
      .map((name) => tagged(file.create_group(name), "dict"));
    if (spatial) addMatrix(obsm, "spatial", spatial, rows);
  } finally {
    file.close();
  }
  const bytes = FS.readFile(path);
  FS.unlink(path);
  return bytes;
}
