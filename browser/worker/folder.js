// Python's view of the student's files, at /drive. It is a copy in memory, which the page brings up
// to date before each cell, and whose changes go back to the page. So it needs no service worker,
// and works over plain HTTP too.

import { readNow } from "./downloads.js";
import { addLazyFile } from "./packs.js";

export const ROOT = "/drive";

export class Folder {
  #known = new Map(); // Each path's stamp, when the page last knew it.

  constructor({ FS, ERRNO_CODES }, send) {
    Object.assign(this, { FS, ERRNO_CODES, send });
    FS.mkdirTree(ROOT);
  }

  #namesIn(folder) {
    return this.FS.readdir(folder).filter((name) => name !== "." && name !== "..");
  }

  *#walk(prefix = "") {
    for (const name of this.#namesIn(`${ROOT}/${prefix}`)) {
      const { mode, ino, mtime, size } = this.FS.lstat(`${ROOT}/${prefix}${name}`);
      if (name === "__pycache__" || this.FS.isLink(mode)) continue;
      const isFolder = this.FS.isDir(mode);
      yield [prefix + name, isFolder ? "folder" : `${ino} ${mtime.getTime()} ${size}`];
      if (isFolder) yield* this.#walk(`${prefix}${name}/`);
    }
  }

  /** Each path's stamp. A folder that Python has made unreadable must not seem to be empty. */
  #stamps() {
    this.FS.ignorePermissions = true;
    try {
      return new Map(this.#walk());
    } finally {
      this.FS.ignorePermissions = false;
    }
  }

  /** Tell the page what Python has written and removed. */
  report() {
    const [now, changes] = [this.#stamps(), []];
    for (const [path, stamp] of now) {
      if (this.#known.get(path) === stamp) continue;
      const isFolder = stamp === "folder";
      changes.push(
        isFolder ? { path, isFolder } : { path, bytes: this.FS.readFile(`${ROOT}/${path}`) },
      );
    }
    // Last, so that a file that was renamed is never absent under both names.
    for (const path of this.#known.keys()) if (!now.has(path)) changes.push({ path, isGone: true });
    this.#known = now;
    if (changes.length) this.send(changes);
  }

  #remove(path) {
    const { exists, object } = this.FS.analyzePath(path);
    if (!exists) return;
    if (!this.FS.isDir(object.mode)) return this.FS.unlink(path);
    for (const name of this.#namesIn(path)) this.#remove(`${path}/${name}`);
    if (path !== this.FS.cwd()) this.FS.rmdir(path);
  }

  /** Take the page's changes. A file comes as a blob, or as its address on the site. */
  receive(changes) {
    this.report();
    for (const { path, isFolder, isGone, blob, url, size } of changes) {
      const [, parent, name] = `${ROOT}/${path}`.match(/(.*)\/(.*)/s);
      const load = () => {
        const bytes = blob
          ? new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob))
          : readNow(url);
        if (!bytes) throw new this.FS.ErrnoError(this.ERRNO_CODES.ENETDOWN);
        return bytes;
      };
      try {
        if (blob && this.FS.streams.some((stream) => stream?.path === `${parent}/${name}`)) {
          this.FS.writeFile(`${parent}/${name}`, load()); // Python has it open, and may write on.
          continue;
        }
        if (!isFolder) this.#remove(`${parent}/${name}`);
        if (!isGone) this.FS.mkdirTree(isFolder ? `${parent}/${name}` : parent);
        if (!isGone && !isFolder) addLazyFile(this.FS.lookupPath(parent).node, name, size, load);
      } catch (error) {
        console.warn(`Python cannot be shown ${path}`, error);
      }
    }
    this.#known = this.#stamps();
  }
}
