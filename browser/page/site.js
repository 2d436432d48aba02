// The chapters and problem sets as the site has them. An *edition* is the digest of a notebook's
// text as it was published, and a student's copy carries it in its metadata.

import { FILES } from "./built.js";
import { folderOf, nameOf, recordOf, typed } from "./records.js";

export const paths = [
  ...new Set(Object.keys(FILES).flatMap((path) => [folderOf(path), path])),
].filter(Boolean);
export const urlOf = (path) => new URL(`../files/${path}`, location).href;

export const latestEdition = (path) => FILES[path]?.edition;

/** The record without its content, or undefined. */
export function find(path) {
  if (!paths.includes(path)) return undefined;
  const file = Object.hasOwn(FILES, path) && { type: "notebook", size: FILES[path].size };
  const date = new Date(document.lastModified).toISOString();
  return { ...recordOf(path, null), ...file, created: date, last_modified: date, isSites: true };
}

const notebooks = new Map();

/** It is downloaded only once, so a caller can have it ready before it takes the store's lock. */
export async function read(path) {
  if (notebooks.has(path)) return { ...find(path), content: JSON.parse(notebooks.get(path)) };
  const reply = await fetch(urlOf(path));
  if (!reply.ok)
    throw new Error(`${path} could not be downloaded (${reply.status}). Reload the page.`);
  notebooks.set(path, await reply.text());
  return read(path);
}

/** The site's path for a notebook of this name, wherever the student has moved theirs. */
export const originalOf = (path) =>
  Object.keys(FILES).find((each) => nameOf(each) === nameOf(path));

/** The site's path for the notebook of which this is a copy, under whatever name. */
export function sourceOf({ path, content }) {
  const edition = content?.metadata?.nothot?.edition;
  return (
    originalOf(path.replace(/(_mine_\d+|-Copy\d+| ?\(\d+\))+(?=\.ipynb$)/, "")) ??
    Object.keys(FILES).find((each) => [FILES[each].edition, FILES[each].first].includes(edition))
  );
}

// The first release wrote no edition into its notebooks.
const editionOf = ({ content }, original) =>
  content?.metadata?.nothot?.edition ?? FILES[original].first;

/** Whether the site has a later edition than the one from which this copy was made. */
export function hasNewer(record) {
  const original = record.type === "notebook" && originalOf(record.path);
  return (
    Boolean(original) &&
    ![editionOf(record, original), typed(record)].includes(FILES[original].edition)
  );
}

/** Whether it is a copy of the site's notebook, of any edition, into which nothing was typed. */
export function isUntouched(record) {
  return (
    Object.hasOwn(FILES, record.path) &&
    [editionOf(record, record.path), FILES[record.path].edition].includes(typed(record))
  );
}
