// Saves one open document soon after each change. It takes the place of JupyterLab's own saving,
// which opens dialogs under a typing hand, and forgets what is typed while it saves.

import { lab } from "./lab.js";
import { bytesOf, pathFor, recordOf, typed } from "./records.js";
import * as site from "./site.js";
import { ANOTHER_TAB } from "./store.js";

const SOON = 600; // Milliseconds from a change to its save.

/** The content without what JupyterLab writes by itself, on opening it. */
function essenceOf({ type, content }) {
  if (type !== "notebook") return content;
  const { kernelspec, language_info, ...metadata } = content.metadata;
  const cells = content.cells.map(({ metadata: { trusted, ...metadata }, ...cell }) => ({
    ...cell,
    metadata,
  }));
  return JSON.stringify([metadata, cells]);
}

export class Keeper {
  /** The digests of what this document was read as, or may last have been saved as. */
  bases = [];
  /** Why the last save failed, if it did. */
  error = null;
  /** Whether the drive has lost this version, to another tab or to Python. */
  isDisplaced = false;
  #essence;
  #changes = 0;
  #savedChanges = 0;
  #timer = null;
  #saving = Promise.resolve();

  constructor(context, drive, { onChanged, onSaved }) {
    Object.assign(this, { context, drive, onChanged, onSaved });
    const revert = context.revert.bind(context);
    context.revert = () => revert().then(() => this.#opened());
    context.save = () => context.ready.then(() => this.save());
    context.saveAs = () => this.#saveAs();
    context.ready.then(() => {
      this.#opened();
      context.model.contentChanged.connect(() => this.#changed());
    });
    const unwatch = drive.store.watch((path, writer) => {
      if (path === context.path && writer !== this && context.isReady) void this.#compare(writer);
    });
    context.disposed.connect(unwatch);
  }

  get record() {
    const { format, content } = this.context._createSaveOptions(); // It restores the line endings.
    return recordOf(this.context.path, format === "json" ? content : bytesOf({ format, content }));
  }

  /** Whether something may have changed that has not reached the drive. */
  get isPending() {
    return this.#changes > this.#savedChanges;
  }

  /** Whether something has. */
  get hasChanged() {
    return this.isPending && essenceOf(this.record) !== this.#essence;
  }

  #opened() {
    const { contentsModel, model } = this.context;
    // JupyterLab goes on showing the text of a file that has been emptied.
    if (contentsModel.type === "file" && contentsModel.hash === "0-0") model.fromString("");
    const { record } = this;
    [this.bases, this.#essence] = [[contentsModel.hash], essenceOf(record)];
    [this.#savedChanges, this.isDisplaced] = [this.#changes, false];
    if (site.hasNewer(record))
      this.drive.tell(
        `The site has a newer version of ${record.name}. Fresh copy opens it, and keeps yours.`,
      );
  }

  /** Somebody else has written this file. If they are in this tab, show what they wrote. */
  async #compare(writer) {
    const found = await this.drive.store.alone(() => this.drive.find(this.context.path));
    const digest = found && (found.isSites ? site.latestEdition(found.path) : typed(found));
    if (this.context.isDisposed) return;
    this.isDisplaced = !this.bases.includes(digest);
    const isWrittenHere = found && !found.isSites && writer !== ANOTHER_TAB;
    if (this.isDisplaced && isWrittenHere && !this.isPending) await this.context.revert();
  }

  #changed() {
    if (this.#changes++ === this.#savedChanges) this.onChanged();
    this.#timer ??= setTimeout(() => this.save().catch(() => {}), SOON);
  }

  save() {
    clearTimeout(this.#timer);
    this.#timer = null;
    const saved = this.#saving.then(() => this.#save());
    this.#saving = saved.catch((error) => {
      this.error = error;
      this.#timer ??= setTimeout(() => this.save().catch(() => {}), 5 * SOON);
    });
    return saved;
  }

  async #save() {
    if (this.context.isDisposed || !this.context.isReady) return;
    const [changes, { record }] = [this.#changes, this];
    const [essence, digest] = [essenceOf(record), typed(record)];
    if (essence !== this.#essence || this.isDisplaced) {
      this.bases.push(digest);
      await this.drive.keep(record, this.bases, this);
      [this.bases, this.#essence, this.isDisplaced] = [[digest], essence, false];
      this.onSaved();
    }
    [this.#savedChanges, this.error] = [changes, null];
    if (!this.isPending) this.context.model.dirty = false;
  }

  async #saveAs() {
    const { value } = await lab.apputils.InputDialog.getText({
      title: "Save as",
      text: this.context.path,
    });
    await this.save();
    const { record } = this;
    const path = value?.trim() && pathFor(record, value);
    if (!path || path === record.path) return;
    await this.drive.refuseToHide(path, record);
    await this.drive.save(path, this.context._createSaveOptions());
  }
}
