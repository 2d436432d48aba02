// Brings the files of a zip into the drive. It is loaded only when a zip is uploaded or opened.

import { folderOf, nameOf, recordOf, tidy } from "./records.js";
import * as site from "./site.js";
import { contentOf, entriesOf } from "./unzip.js";

const OUR_NAME = /my-files/i; // Of "Zip all my files", and of the folder into which it is unpacked.
const LITTER = /(^|\/)(__MACOSX|\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini)(\/|$)/i;
const counted = (count) => `${count} ${count === 1 ? "file" : "files"}`;

function wanted(bytes) {
  return entriesOf(bytes)
    .map((entry) => ({
      ...entry,
      // macOS parts the accents from their letters, and then Python would not find the file.
      path: entry.isOurs ? tidy(entry.name) : tidy(entry.name.replaceAll("\\", "/").normalize()),
      isFolder: /[/\\]$/.test(entry.name),
    }))
    .filter(({ path, isOurs }) => path && (isOurs || !LITTER.test(path)));
}

/** Whoever packs the files again may pack the folder around them too, under any name. */
function unwrapped(entries) {
  if (entries.every(({ isOurs }) => isOurs)) return entries;
  const files = entries.filter(({ isFolder }) => !isFolder).map(({ path }) => path);
  for (let folder = folderOf(files[0] ?? ""); folder; folder = folderOf(folder)) {
    const isInside = (path) => path.startsWith(`${folder}/`);
    const inner = (path) => path.slice(folder.length + 1);
    const isWrapper =
      files.every(isInside) &&
      !site.find(nameOf(folder)) &&
      (OUR_NAME.test(nameOf(folder)) || files.some((path) => site.find(inner(path))));
    if (isWrapper)
      return entries
        .filter(({ path }) => isInside(path))
        .map((entry) => ({ ...entry, path: inner(entry.path) }));
  }
  return entries;
}

/** Whether a zip is a student's files, rather than data for Python to read. */
export function holdsWork(path, bytes) {
  const isWork = ({ path, isOurs }) => isOurs || path.endsWith(".ipynb") || OUR_NAME.test(path);
  try {
    return OUR_NAME.test(nameOf(path)) || wanted(bytes).some(isWork);
  } catch {
    return false; // It is kept as it is, and opening it says what is wrong.
  }
}

/** Work goes where it was when it was zipped, and data beside its zip. The bar tells the result. */
export async function unpack(drive, path, bytes) {
  const [name, records] = [nameOf(path), []];
  try {
    const isWork = holdsWork(path, bytes);
    for (const entry of isWork ? unwrapped(wanted(bytes)) : wanted(bytes)) {
      const target = isWork ? entry.path : tidy(`${folderOf(path)}/${entry.path}`);
      records.push(recordOf(target, entry.isFolder ? null : await contentOf(entry)));
    }
  } catch (error) {
    return drive.tell(`Nothing was taken from ${name}. ${error.message}`);
  }
  const [coming, kept] = [records.map(({ path }) => path), []];
  let [fresh, known, failed] = [0, 0, 0];
  for (const record of records) {
    const renamed = await drive.bring(record, coming).catch(() => void failed++);
    kept.push(...(renamed ?? []));
    if (record.type === "directory") continue;
    if (renamed) fresh++;
    if (renamed === null) known++;
  }
  const more = kept.length > 5 ? `, and ${kept.length - 5} more with _mine_ in their names` : "";
  const words = [
    `Took ${counted(fresh)} from ${name}.`,
    known && `${counted(known)} had nothing new.`,
    kept.length && `Where two differed, the other is kept: ${kept.slice(0, 5).join(", ")}${more}.`,
    failed && `${counted(failed)} could not be stored. Keep the zip, make room, and try again.`,
  ];
  drive.tell(words.filter(Boolean).join(" "));
}
