// Keeps the drive and one Python's copy of it alike. worker/folder.js is the other end.

import { bytesOf, recordOf } from "./records.js";
import * as site from "./site.js";

export class Mirror {
  /** Settles when what Python has written so far is in the drive. */
  stored = Promise.resolve();
  #stale = null; // The paths that changed since Python last heard; null before it ever has.

  constructor(drive, python) {
    Object.assign(this, { drive, python });
    this.dispose = drive.store.watch((path, writer) => writer !== this && this.#stale?.add(path));
  }

  async #change(path) {
    const record = await this.drive.find(path);
    if (!record) return { path, isGone: true };
    if (record.type === "directory") return { path, isFolder: true };
    if (record.isSites) return { path, url: site.urlOf(path), size: record.size };
    const blob = new Blob([bytesOf(record)]);
    return { path, blob, size: blob.size };
  }

  async refresh() {
    await this.stored;
    const stale = this.#stale;
    this.#stale = new Set();
    const paths = [...(stale ?? (await this.drive.paths()))].sort();
    if (paths.length)
      await this.python.order("files", {
        changes: await Promise.all(paths.map((path) => this.#change(path))),
      });
  }

  async #store({ path, isGone, isFolder, bytes }) {
    // Python has not seen what was written here while its cell ran, so it must not replace that.
    if (this.#stale?.has(path) && !isFolder) {
      if (isGone) return;
      const aside = await this.drive.setAside(path);
      this.#stale.delete(path);
      if (aside)
        this.drive.tell(
          `Python wrote ${path} while it was changed here. That version is now ${aside}.`,
        );
    }
    if (isGone) await this.drive.delete(path, this);
    else await this.drive.put(recordOf(path, isFolder ? null : bytes), this);
  }

  store(changes) {
    for (const change of changes)
      this.stored = this.stored
        .then(() => this.#store(change))
        .catch((error) =>
          this.drive.tell(`Python's change to ${change.path} was not kept: ${error.message}`),
        );
  }
}
