// The page's end of a worker that runs Python, and the spare that waits for the next notebook.

import { PLAN, RUNTIME } from "./built.js";

const FLAGS = 8; // How often Stop can be pressed during one cell. worker/stop.js explains them.
const LITE = new URL("..", location).href;

class Python {
  /** What the worker has said of itself, for the bar. */
  news = { at: Date.now() };
  /** Gets the worker's other messages. */
  listener = () => {};
  #waiting = new Map();
  #count = 0;
  #flags = [];

  constructor() {
    this.worker = new Worker(new URL("../worker/main.js", import.meta.url), { type: "module" });
    this.worker.onmessage = ({ data }) => this.#hear(data);
    this.worker.onerror = (event) => {
      if (event instanceof ErrorEvent) return;
      this.#fail("its scripts could not be downloaded");
      nothotLoader.retry();
    };
    this.started = this.order("boot", {
      runtime: LITE + RUNTIME,
      planFile: PLAN,
      isIPad: navigator.platform === "MacIntel" && navigator.maxTouchPoints > 1,
      inbox: navigator.serviceWorker?.controller ? `${LITE}input/` : undefined,
    }).catch((error) => this.#fail(error.message));
  }

  #hear({ id, result, error, news, ...other }) {
    if (news?.crash) this.#fail(news.crash);
    else if (news) Object.assign(this.news, news, { at: Date.now() });
    else if (!id) this.listener(other);
    else if (error) this.#waiting.get(id)?.reject(new Error(error));
    else this.#waiting.get(id)?.resolve(result);
    this.#waiting.delete(id);
  }

  #fail(reason) {
    this.news.error ??= reason;
    this.dispose();
  }

  order(order, details = {}) {
    return new Promise((resolve, reject) => {
      if (this.news.error) return reject(new Error(this.news.error));
      this.#waiting.set(++this.#count, { resolve, reject });
      this.worker.postMessage({ id: this.#count, order, ...details });
    });
  }

  serve(message) {
    while (this.#flags.length <= FLAGS) this.#flags.push(URL.createObjectURL(new Blob(["go"])));
    return this.order("serve", { message, flags: this.#flags });
  }

  stop() {
    if (this.#flags.length > 1) URL.revokeObjectURL(this.#flags.shift());
    this.order("cancel").catch(() => {});
  }

  dispose() {
    this.worker.terminate();
    for (const flag of this.#flags.splice(0)) URL.revokeObjectURL(flag);
    for (const { reject } of this.#waiting.values())
      reject(new Error(this.news.error ?? "it was shut down"));
    this.#waiting.clear();
  }
}

/** The Python that no notebook has yet, if there is one. */
export let spare = null;

/** Start a Python ahead. The first starts while JupyterLab is still loading. */
export function begin() {
  spare ??= new Python();
}

export function take() {
  const taken = spare && !spare.news.error ? spare : new Python();
  spare = null;
  return taken;
}

/** Whether a spare can be afforded beside so many others. book/performance.md has the memory. */
export function hasRoom(others) {
  // Only Chromium tells, in GB. Otherwise a touch screen is taken for a sign of little memory.
  const memory = navigator.deviceMemory ?? (navigator.maxTouchPoints > 1 ? 2 : 4);
  return memory >= 4 && others <= memory / 2;
}
