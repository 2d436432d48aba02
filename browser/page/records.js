// A file as it is stored: JupyterLite's record, with a notebook as JSON, and other bytes as text if
// they are UTF-8 and otherwise as base64. No byte of an upload or of Python's own files changes.

import { lab } from "./lab.js";
import { crc32 } from "./zip.js";

const encoder = new TextEncoder();
export const nameOf = (path) => path.split("/").pop();
export const folderOf = (path) => path.split("/").slice(0, -1).join("/");
export const tidy = (path) =>
  path
    .split("/")
    .filter((part) => !/^\.{0,2}$/.test(part))
    .join("/");
export const isZip = (path) => /\.zip$/i.test(path);
/** A notebook under another ending would open as raw text. */
export const pathFor = ({ type }, path) =>
  type === "notebook" ? `${tidy(path.trim()).replace(/\.(ipynb)?$/i, "")}.ipynb` : tidy(path);
const fromBase64 = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

function toBase64(bytes) {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192)
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text);
}

function textOf(bytes) {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return null;
  }
}

/** The notebook in some bytes, in any encoding that they mark, or null if there is none. */
function notebookIn(bytes) {
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    const notebook = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
    return Array.isArray(notebook.cells) ? notebook : null;
  } catch {
    return null;
  }
}

export function bytesOf({ format, content }) {
  if (format === "base64") return fromBase64(content ?? "");
  return encoder.encode(
    typeof content === "string" ? content : `${JSON.stringify(content, null, 1)}\n`,
  );
}

/** From a notebook, from bytes, or from null for a folder. */
export function recordOf(path, content) {
  const now = new Date().toISOString();
  const record = { name: nameOf(path), path, created: now, last_modified: now, writable: true };
  const json = { format: "json", mimetype: "application/json" };
  if (content === null) return { ...record, ...json, type: "directory", content, size: 0 };
  const notebook =
    content instanceof Uint8Array ? path.endsWith(".ipynb") && notebookIn(content) : content;
  if (notebook)
    return {
      ...record,
      ...json,
      type: "notebook",
      content: notebook,
      size: JSON.stringify(notebook).length,
    };
  const [text, file] = [textOf(content), { ...record, type: "file", size: content.length }];
  const known = lab.contents.FILE.getType(`.${path.split(".").pop()}`, "text/plain");
  if (text !== null) return { ...file, format: "text", mimetype: known, content: text };
  return {
    ...file,
    format: "base64",
    // JupyterLite would hand out anything that is called text as UTF-8.
    mimetype: known.startsWith("text/") ? "application/octet-stream" : known,
    content: toBase64(content),
  };
}

/** The content in the format that an editor or a viewer wants. It throws rather than garble it. */
export function asFormat(record, format = record.format) {
  if (format === record.format) return record.content;
  const bytes = bytesOf(record);
  const content = { base64: toBase64, text: textOf, json: notebookIn }[format](bytes);
  if (content !== null) return content;
  if (format === "json") throw new Error(`${record.name} is not a whole notebook. Was it cut off?`);
  if (!/\.(csv|tsv|txt|dat)$/i.test(record.name))
    throw new Error(
      `${record.name} is not text in UTF-8, so it cannot be shown here. It is unchanged, and Python can read it.`,
    );
  throw new Error(
    `${record.name} is not in UTF-8, so it cannot be shown here. It is unchanged, and Python can ` +
      `read it if you name its encoding, as in pd.read_csv("${record.name}", encoding="cp1252") or "utf-16".`,
  );
}

/** A digest of what a student can type: a notebook's cells without their outputs. As in contents.py. */
export function typed(record) {
  const cells = record.content?.cells;
  const lines = cells
    ?.map(({ cell_type, source }) => [cell_type, [source].flat().join("")])
    .filter(([, text]) => text);
  const bytes = lines ? encoder.encode(lines.flat().join("\0")) : bytesOf(record);
  return `${bytes.length}-${crc32(bytes)}`;
}
