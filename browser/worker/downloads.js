// Fetches the runtime, ahead of its use or in the middle of an import, and tells the page.

const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
export const unzipped = (bytes) =>
  new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

/** A whole file, now: Python cannot wait for a promise, but a worker may block. Null if it fails. */
export function readNow(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch {
    return null;
  }
  return request.status === 200 ? new Uint8Array(request.response) : null;
}

export class Downloads {
  /** What could not be had since this was last cleared. */
  missed = new Set();
  #bytes = new Map();
  #packs = [];

  constructor(folder, report) {
    Object.assign(this, { folder, report });
  }

  async #once({ url, size }, onProgress) {
    const reply = await fetch(new URL(url, this.folder));
    if (!reply.ok)
      throw Object.assign(new Error(`${url}: ${reply.status}`), { status: reply.status });
    const [bytes, reader] = [new Uint8Array(size), reply.body.getReader()];
    let filled = 0;
    for (let chunk; !(chunk = await reader.read()).done; onProgress(filled)) {
      bytes.set(chunk.value, filled);
      filled += chunk.value.length;
    }
    if (filled < size) throw new Error(`${url} was cut short`);
    this.#bytes.set(url, bytes);
    return bytes;
  }

  /** Get what Python cannot start without. A lost connection is tried again until it is back. */
  first(files) {
    const [total, sizes] = [sum(files.map(({ size }) => size)), files.map(() => 0)];
    return files.map(async (file, index) => {
      const count = (size) => {
        sizes[index] = size;
        this.report({ arrived: sum(sizes), total, isOffline: false });
      };
      for (;;) {
        try {
          return await this.#once(file, count);
        } catch (error) {
          if (error.status < 500 || error instanceof RangeError) throw error;
          this.report({ isOffline: true });
          await pause(2000);
        }
      }
    });
  }

  async plan(file) {
    const plan = await new Response(unzipped(await this.first([file])[0])).json();
    this.#packs = plan.packs;
    return plan;
  }

  packsOf(step) {
    return this.#packs.filter((pack) => pack.step === step && !this.#bytes.has(pack.url));
  }

  /** Get what a step of the warming needs, and say whether it all came. */
  async ahead(step) {
    const ends = await Promise.allSettled(
      this.packsOf(step).map((pack) => this.#once(pack, () => {})),
    );
    return ends.every(({ status }) => status === "fulfilled");
  }

  /** A step's packs come together, so that a lost connection does not leave half a library. */
  now(pack) {
    if (this.#bytes.has(pack.url)) return this.#bytes.get(pack.url);
    const wanted = pack.step ? this.packsOf(pack.step) : [pack];
    this.report({ fetching: pack.name, size: sum(wanted.map(({ size }) => size)) });
    const found = wanted.map(({ url }) => readNow(new URL(url, this.folder)));
    this.report({ fetching: null });
    if (wanted.every(({ size }, index) => found[index]?.length === size))
      wanted.forEach(({ url }, index) => this.#bytes.set(url, found[index]));
    else if (!pack.isSource) this.missed.add(pack.name); // A traceback does without its lines.
    return this.#bytes.get(pack.url);
  }

  forget(files) {
    for (const { url } of files) this.#bytes.delete(url);
  }
}
