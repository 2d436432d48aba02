// Hears Stop while Python is busy, on a host that sends no special headers.
//
// A busy worker gets no messages, and there is no SharedArrayBuffer. So the page lends it some blob
// addresses, and revokes the next one for each press of Stop. Pyodide only ever reads and clears
// element 0 of its interrupt buffer, so a getter can look at those addresses.

import { readNow } from "./downloads.js";

const SIGINT = 2;
const EVERY = 200; // Milliseconds between two looks.

export class Stop {
  #flags = [];
  #next = Infinity;
  #isWanted = false;

  /** `meanwhile` is called at each look, for whatever else must happen while Python is busy. */
  constructor(meanwhile) {
    this.meanwhile = meanwhile;
  }

  listen(flags) {
    [this.#flags, this.#isWanted] = [flags, false];
    this.#next = flags.length ? performance.now() + EVERY : Infinity;
  }

  /** Whether Stop was pressed. It stays so until Python says that it has obeyed. */
  look() {
    // If none can be read, this browser is at fault, and nobody has pressed anything.
    const presses = this.#flags.findIndex(readNow);
    if (presses > 0) [this.#flags, this.#isWanted] = [this.#flags.slice(presses), true];
    return this.#isWanted;
  }

  obeyed() {
    this.#isWanted = false;
  }

  get 0() {
    if (performance.now() < this.#next) return 0;
    this.meanwhile();
    this.#next = performance.now() + EVERY;
    return this.look() ? SIGINT : 0;
  }

  set 0(cleared) {}
}
