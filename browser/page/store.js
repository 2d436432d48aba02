// The browser's storage, which may be full or blocked, and which other tabs write to as well.
// What it will not take is held in memory and tried again, so that it can still be downloaded.

import { typed } from "./records.js";

const RETRY = 3000; // Milliseconds.
export const ANOTHER_TAB = Symbol("the writer of a change");

export class Store {
  /** By path: the `record` that is not stored, and as `bases` the digest of the one that is. */
  held = new Map();
  /** Why the last write failed: "full" or "blocked". */
  trouble = null;
  /** Whether the student has no file at all, from this visit or an earlier one. */
  isEmpty = true;
  /** Is given a stored record that a held one is about to replace, if another tab wrote it. */
  rescue = async () => {};
  #watchers = new Set();
  #turn = Promise.resolve();

  /** `storage` is a promise of a localforage instance. */
  constructor(name, storage) {
    this.name = name;
    try {
      this.channel = new BroadcastChannel(name);
      this.channel.onmessage = ({ data: path }) => this.#tell(path, ANOTHER_TAB);
    } catch {} // Firefox has none where site data is blocked.
    this.storage = storage
      .then(async (files) => ((this.isEmpty = !(await files.keys()).length), files))
      .catch(() => {
        this.trouble = "blocked";
        return null;
      });
    setInterval(() => this.held.size && this.alone(() => this.#retry()).catch(console.warn), RETRY);
  }

  /** Call `watcher(path, writer)` after each change, in any tab. Returns what ends that. */
  watch(watcher) {
    this.#watchers.add(watcher);
    return () => this.#watchers.delete(watcher);
  }

  #tell(path, writer) {
    this.#watchers.forEach((watcher) => watcher(path, writer));
  }

  #changed(path, writer) {
    this.#tell(path, writer);
    this.channel?.postMessage(path);
  }

  /** Do some work while no other is done: in this tab, and where there are locks, in any. */
  alone(work) {
    const locked = async () =>
      navigator.locks && (await this.storage) ? navigator.locks.request(this.name, work) : work();
    const done = this.#turn.then(locked);
    this.#turn = done.catch(() => {});
    return done;
  }

  async #stored(path) {
    return (await (await this.storage)?.getItem(path)) ?? undefined;
  }

  async read(path) {
    return this.held.get(path)?.record ?? this.#stored(path);
  }

  async paths() {
    return [...new Set([...((await (await this.storage)?.keys()) ?? []), ...this.held.keys()])];
  }

  async tryToStore(record) {
    const files = await this.storage;
    if (!files) return false;
    const attempt = () => files.setItem(record.path, record);
    const scope = new URL("..", location).href;
    try {
      // The downloads share the room with the student's work, and they can be had again.
      await attempt().catch(
        async () => (await globalThis.caches?.delete(`nothot downloads ${scope}`), attempt()),
      );
    } catch (error) {
      this.trouble = /quota/i.test(error?.name) ? "full" : "blocked";
      return false;
    }
    this.held.delete(record.path);
    if (!this.held.size) this.trouble = null;
    this.persistence ??= navigator.storage?.persist?.().catch(() => false); // Or it may be cleared.
    return true;
  }

  /** Store a record, or else hold it. */
  async write(record, writer) {
    if (!(await this.tryToStore(record))) {
      const stored = await this.#stored(record.path).catch(() => undefined);
      const bases = this.held.get(record.path)?.bases ?? (stored ? [typed(stored)] : []);
      this.held.set(record.path, { record, bases });
    }
    this.isEmpty = false;
    this.#changed(record.path, writer);
  }

  async #retry() {
    for (const [path, { record, bases }] of [...this.held]) {
      const stored = await this.#stored(path);
      if (stored && ![...bases, typed(record)].includes(typed(stored))) {
        if (!(await this.rescue(stored))) continue;
        this.held.set(path, { record, bases: [typed(stored)] });
      }
      if (await this.tryToStore(record)) this.channel?.postMessage(path);
    }
  }

  /** Give a record another path. What was safely stored stays so: false if there is no room. */
  async move(from, record) {
    if (!(await this.#stored(from))) await this.write(record);
    else if (await this.tryToStore(record)) this.#changed(record.path);
    else return false;
    await this.remove(from);
    return true;
  }

  async remove(path, writer) {
    this.held.delete(path);
    await (await this.storage)?.removeItem(path);
    this.isEmpty = !(await this.paths()).length;
    this.#changed(path, writer);
  }
}
