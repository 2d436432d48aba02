// Run some pieces of Python in Pyodide, under Node, on the same packs as in the browser. It writes
// down which files each piece opened. packages.py calls it with a folder that holds job.json.

import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

import { startPython } from "../worker/packs.js";

const folder = process.argv[2];
const { pyodide: indexURL, packs, pieces } = JSON.parse(readFileSync(join(folder, "job.json")));
for (const name of ["pyodide.js", "pyodide.asm.js"])
  createRequire(import.meta.url)(join(indexURL, name));

const opened = [[]];
const bytesOf = (pack, path) => {
  opened.at(-1).push(path);
  return (pack.bytes ??= readFileSync(pack.url));
};
writeFileSync(join(folder, "empty"), "");
const options = { indexURL, stdLibURL: join(folder, "empty"), env: { PYTHONHASHSEED: "0" } };
const pyodide = await startPython(options, packs, bytesOf);
pyodide.mountNodeFS("/out", folder);
for (const piece of pieces) {
  await pyodide.runPythonAsync(piece);
  opened.push([]);
}
writeFileSync(join(folder, "opened.json"), JSON.stringify(opened.slice(0, -1)));
