// The student's files, laid over the site's. It keeps JupyterLite's database and records, and
// differs in one rule: nothing that a student wrote is replaced, except by their own next save.

import { lab } from "./lab.js";
import {
  asFormat,
  bytesOf,
  folderOf,
  isZip,
  nameOf,
  pathFor,
  recordOf,
  tidy,
  typed,
} from "./records.js";
import * as site from "./site.js";
import { Store } from "./store.js";

const EMPTY_NOTEBOOK = { metadata: {}, nbformat: 4, nbformat_minor: 5, cells: [] };
const isWithin = (path, folder) => path === folder || path.startsWith(`${folder}/`);
const refusal = (status, words) => Object.assign(new Error(words), { response: { status } });
const withoutContent = (record) => ({ ...record, content: null });
const hasOutputs = ({ content }) => content?.cells?.some(({ outputs }) => outputs?.length);

export class Drive extends lab.contents.BrowserStorageDrive {
  /** Saves the open documents. documents.js sets it. */
  saveOpen = async () => {};
  #uploads = new Map(); // The chunks so far.

  /** `tell(words)` puts a notice on the bar. */
  constructor(options, tell) {
    super(options);
    this.tell = tell;
    this.store = new Store(options.storageName, this.storage);
    this.store.rescue = async (stored) => {
      const path = await this.#freePath(stored.path);
      if (!(await this.store.tryToStore({ ...stored, path, name: nameOf(path) }))) return false;
      tell(`Another tab changed ${stored.name}. Its version is now ${nameOf(path)}.`);
      return true;
    };
  }

  #announce(type, record, from) {
    this.fileChanged.emit({
      type,
      oldValue: from ? { path: from } : null,
      newValue: record && withoutContent(record),
    });
  }

  #refuse(words) {
    this.tell(words);
    return refusal(400, words); // For a 409, JupyterLab would offer to overwrite.
  }

  async paths() {
    return [...new Set([...site.paths, ...(await this.store.paths())])];
  }

  /** The student's record, or else the site's. A copy that was only run gives way to a correction. */
  async find(path) {
    const stored = await this.store.read(path);
    return stored && !(site.hasNewer(stored) && site.isUntouched(stored))
      ? stored
      : site.find(path);
  }

  async #whole(path) {
    const record = path ? await this.find(path) : recordOf("", null);
    if (!record) throw refusal(404, `There is no ${path}.`);
    return record.isSites && record.type !== "directory" ? site.read(path) : record;
  }

  /** The student's own record, if anything in it would be missed. */
  async #work(path) {
    const stored = await this.store.read(path);
    return stored && !site.isUntouched(stored) ? stored : undefined;
  }

  async #freePath(path, { mark = (count) => `_mine_${count + 1}`, coming = [] } = {}) {
    const [, stem, ending] = path.match(/^(.*?)(\.[^./]*)?$/s);
    const taken = new Set([...(await this.paths()), ...coming]);
    for (let count = 0; ; count++) {
      const free = stem + mark(count) + (ending ?? "");
      if (!taken.has(free)) return free;
    }
  }

  async get(path, { content, format, hash } = {}) {
    path = tidy(path);
    const record = content || !path ? await this.#whole(path) : await this.find(path);
    if (!record) throw refusal(404, `There is no ${path}.`);
    if (!content) return withoutContent(record);
    if (record.type !== "directory")
      return {
        ...record,
        format: format ?? record.format,
        content: asFormat(record, format),
        hash: hash && typed(record),
      };
    const inside = (await this.paths()).filter((each) => folderOf(each) === path);
    const found = await Promise.all(inside.map((each) => this.find(each)));
    return { ...record, content: found.filter(Boolean).map(withoutContent) };
  }

  async getDownloadUrl(path) {
    const record = await this.find(tidy(path));
    if (!record || record.isSites || record.type === "directory")
      return site.urlOf(encodeURI(tidy(path)));
    // JupyterLab adds "?" and the time to a picture's address. A blob's bears that only after a "#".
    return `${URL.createObjectURL(new Blob([bytesOf(record)], { type: record.mimetype }))}#`;
  }

  async #write(record, type, writer) {
    const { isSites, ...own } = record;
    const folder = folderOf(own.path);
    if (folder && !(await this.find(folder)))
      await this.#write(recordOf(folder, null), "new", writer);
    await this.store.write(own, writer);
    this.#announce(type, own);
    return withoutContent(own);
  }

  /** Write as Python does, over whatever is there. */
  put(record, writer) {
    return this.store.alone(() => this.#write(record, "save", writer));
  }

  /**
   * Save a document that was last read or saved with one of the digests `bases`. If the stored one
   * has been typed into since, this one gets a new name. `writer` is its keeper, if it is open.
   */
  keep(record, bases, writer) {
    return this.store.alone(async () => {
      const now = writer?.context.path ?? record.path; // It may have been renamed meanwhile.
      record = { ...record, path: now, name: nameOf(now) };
      const other = await this.#work(record.path);
      if (!other || [...bases, typed(record)].includes(typed(other)))
        return this.#write(record, "save", writer);
      const path = await this.#freePath(record.path);
      const fork = await this.#write({ ...record, path, name: nameOf(path) }, "new", writer);
      if (writer) this.#announce("rename", fork, record.path); // The open document follows.
      this.tell(
        `${record.name} was also changed elsewhere, perhaps in another tab. Both are kept: this version is now ${fork.name}.`,
      );
    });
  }

  async #move(from, to) {
    const [inside, now] = [
      (await this.paths()).filter((path) => isWithin(path, from)).sort(),
      new Date().toISOString(),
    ];
    for (const old of inside) {
      const path = to + old.slice(from.length);
      const { isSites, ...record } = {
        ...(await this.#whole(old)),
        path,
        name: nameOf(path),
        last_modified: now,
      };
      if (!(await this.store.move(old, record)))
        throw this.#refuse(`There is no room in the browser's storage to rename ${nameOf(old)}.`);
      await this.#forgetCheckpoints(old);
      if (old !== from) this.#announce("rename", record, old);
    }
    const moved = await this.find(to);
    this.#announce("rename", moved, from);
    return withoutContent(moved);
  }

  /** Saving must never wait for the network, so this is done before the store's lock is taken. */
  async #fetchWithin(folder) {
    for (const path of site.paths) if (isWithin(path, folder)) await this.#whole(path);
  }

  /** One of the site's notebooks may be hidden only by a copy of itself. */
  async refuseToHide(path, record) {
    if (site.find(path) && site.sourceOf(record) !== path && !(await this.#work(path)))
      throw this.#refuse(`The course has a ${path} already. Choose another name.`);
  }

  async rename(from, to) {
    from = tidy(from);
    await this.#fetchWithin(from);
    return this.store.alone(async () => {
      const record = await this.#whole(from);
      to = pathFor(record, to);
      if (from === to) return withoutContent(record);
      if (isWithin(to, from)) throw this.#refuse("A folder cannot go into itself.");
      const taken = `There is already a ${to}. Choose another name.`;
      // For a folder that is dropped on the list, JupyterLab renames a new, empty one. If that is
      // refused, it puts the files into the one that is there, and nothing has gone wrong.
      if (record.type === "directory" && (await this.find(to))?.type === "directory")
        throw refusal(400, taken);
      if (await this.#work(to)) throw this.#refuse(taken);
      await this.refuseToHide(to, record);
      return this.#move(from, to);
    });
  }

  /** Free a path. Returns the new name of the work that was there, if there was any. */
  async #setAside(path, coming) {
    if (await this.#work(path))
      return (await this.#move(path, await this.#freePath(path, { coming }))).name;
    await this.store.remove(path);
  }

  setAside(path) {
    return this.store.alone(() => this.#setAside(path));
  }

  /** Write a record from outside. Returns the new paths of the work that was in its way. */
  async #place(record, coming) {
    const kept = [];
    for (let path = record.path; path; path = folderOf(path)) {
      const other = await this.store.read(path);
      if (!other || other.type === "directory") continue;
      if (path === record.path && record.type === other.type && typed(other) === typed(record))
        continue;
      const aside = await this.#setAside(path, coming);
      if (aside) kept.push(tidy(`${folderOf(path)}/${aside}`));
    }
    await this.#write(record, "save");
    return kept;
  }

  /**
   * Take a record from a zip, whose paths are `coming`. Returns the paths that had to be made up,
   * or null if it has nothing new.
   */
  bring(record, coming) {
    return this.store.alone(async () => {
      const [other, work] = [await this.find(record.path), await this.#work(record.path)];
      if (other?.type === "directory") {
        if (record.type === "directory") return null;
        const path = await this.#freePath(record.path, { coming });
        return [path, ...(await this.#place({ ...record, path, name: nameOf(path) }, coming))];
      }
      const isSame =
        other?.type === record.type && !other.isSites && typed(other) === typed(record);
      if (isSame && (hasOutputs(other) || !hasOutputs(record))) return null;
      return work && site.isUntouched(record) ? null : this.#place(record, coming);
    });
  }

  async #unpacking() {
    await this.saveOpen();
    return import("./unpacking.js").catch(() => {
      throw this.#refuse("The zip was not read. Check the connection, reload, and try again.");
    });
  }

  /** Unpack a zip that is among the student's files. */
  async unpack(path) {
    await (await this.#unpacking()).unpack(this, path, bytesOf(await this.#whole(path)));
  }

  /** An upload, or Save As. Open documents go through `keep`. */
  async save(path, { type, format, content, chunk } = {}) {
    path = tidy(path);
    if (type === "directory") return this.put(recordOf(path, null));
    if (format !== "json") content = bytesOf({ format, content });
    if (chunk) {
      const chunks = [...(chunk === 1 ? [] : (this.#uploads.get(path) ?? [])), content];
      this.#uploads.set(path, chunks);
      if (chunk !== -1) return withoutContent(recordOf(path, new Uint8Array()));
      this.#uploads.delete(path);
      content = new Uint8Array(await new Blob(chunks).arrayBuffer());
    }
    const unpacking = isZip(path) && format === "base64" && (await this.#unpacking());
    if (unpacking && unpacking.holdsWork(path, content)) {
      await unpacking.unpack(this, path, content);
      return withoutContent(recordOf(path, new Uint8Array()));
    }
    const record = recordOf(path, content);
    return this.store.alone(async () => {
      if ((await this.find(path))?.type === "directory")
        throw this.#refuse(`${path} is a folder. Choose another name.`);
      for (const aside of await this.#place(record))
        this.tell(`A file of that name was there already. It is kept as ${aside}.`);
      return withoutContent(record);
    });
  }

  newUntitled({ path = "", type = "notebook", ext = ".txt" } = {}) {
    const [name, content] = {
      directory: ["Untitled Folder", null],
      notebook: ["Untitled.ipynb", EMPTY_NOTEBOOK],
    }[type] ?? [`untitled.${ext.replace(/^\./, "")}`, new Uint8Array()];
    return this.store.alone(async () =>
      this.#write(
        recordOf(
          await this.#freePath(tidy(`${path}/${name}`), { mark: (count) => count || "" }),
          content,
        ),
        "new",
      ),
    );
  }

  async copy(from, folder) {
    await this.#fetchWithin(tidy(from));
    return this.store.alone(async () => {
      const path = await this.#freePath(tidy(`${folder}/${nameOf(from)}`), {
        mark: (count) => (count ? `-Copy${count}` : ""),
      });
      return this.#write({ ...(await this.#whole(tidy(from))), path, name: nameOf(path) }, "new");
    });
  }

  /** `writer` is given if Python deletes it. */
  delete(path, writer) {
    path = tidy(path);
    return this.store.alone(async () => {
      const sites = !writer && site.find(path);
      // The folder would stay, and only the homework in it would go.
      if (sites?.type === "directory" || (sites && !(await this.store.read(path))))
        throw this.#refuse(`${path} belongs to the course, and stays. Nothing was deleted.`);
      if (sites) this.tell(`Your version of ${path} is deleted. The list now has the course's.`);
      for (const each of await this.store.paths()) {
        if (!isWithin(each, path)) continue;
        await this.store.remove(each, writer);
        await this.#forgetCheckpoints(each);
      }
      this.#announce("delete", null, path);
    });
  }

  // Checkpoints are JupyterLite's own. A notebook must open even if there is no room for one.
  async #forgetCheckpoints(path) {
    await (await this.checkpoints).removeItem(path).catch(() => {});
  }

  async createCheckpoint(path) {
    const none = { id: "none", last_modified: new Date().toISOString() };
    return (await this.#work(path))
      ? super.createCheckpoint(encodeURI(path)).catch(() => none)
      : none;
  }

  listCheckpoints(path) {
    return super.listCheckpoints(path).catch(() => []);
  }

  restoreCheckpoint(path, id) {
    return this.store.alone(async () => {
      const [then, now] = [
        (await (await this.checkpoints).getItem(path))[id],
        await this.#work(path),
      ];
      if (now && typed(now) !== typed(then)) {
        const aside = await this.#freePath(path);
        await this.#write({ ...now, path: aside, name: nameOf(aside) }, "new");
        this.tell(`What you had before the checkpoint came back is kept as ${nameOf(aside)}.`);
      }
      await this.store.write(then);
    });
  }
}
