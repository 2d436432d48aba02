// Passes a cell's output to the page, at a pace and in an amount that leave the page usable.

const MOST = { lines: 2000, letters: 200_000, displays: 200, bytes: 20e6 }; // For one cell.
const TAIL = { lines: 20, letters: 2000 }; // Of the text that is left out, the end is shown.
const GATHER = 100; // Milliseconds for which printed text is gathered.
const [PACE, BURST] = [25, 200]; // After a burst, one message in so many milliseconds.
const DISPLAYS = ["display_data", "execute_result"];

export class Output {
  #gathered = [];
  #sentAt = 0;
  #due = 0;

  constructor(send) {
    this.send = send;
    this.#clear();
  }

  #clear() {
    this.used = { lines: 0, letters: 0, displays: 0, bytes: 0 };
    this.lineLength = 0;
    this.tail = null;
  }

  #paced(message) {
    const now = performance.now();
    this.#due = Math.max(this.#due, now - PACE * BURST) + PACE;
    while (performance.now() < this.#due);
    this.send(message);
  }

  #gather(name, text) {
    const last = this.#gathered.findLast((each) => each.name === name);
    // Text keeps its order, unless a loop takes turns at the two streams.
    if (last && (last === this.#gathered.at(-1) || this.#gathered.length > 20)) last.text += text;
    else this.#gathered.push({ name, text });
    this.timer ??= setTimeout(() => this.flush(), GATHER);
  }

  write(name, text) {
    if (this.tail !== null) return void (this.tail = (this.tail + text).slice(-TAIL.letters));
    // A progress bar writes over its own line, which takes no more room.
    if (text.startsWith("\r"))
      [this.used.letters, this.lineLength] = [this.used.letters - this.lineLength, 0];
    const lines = text
      .slice(0, MOST.letters - this.used.letters)
      .split("\n", MOST.lines - this.used.lines + 1);
    const kept = lines.join("\n");
    this.used.lines += lines.length - 1;
    this.used.letters += kept.length;
    this.lineLength = (lines.length > 1 ? 0 : this.lineLength) + lines.at(-1).length;
    this.#gather(name, kept);
    if (kept.length < text.length) {
      this.#gather(
        "stderr",
        "\n[That is much text, so only its end will follow. Write it to a file instead.]\n",
      );
      this.tail = text.slice(kept.length).slice(-TAIL.letters);
    }
    if (performance.now() - this.#sentAt > GATHER) this.flush();
  }

  flush() {
    clearTimeout(this.timer);
    this.timer = null;
    if (this.#gathered.length) this.#sentAt = performance.now();
    for (const content of this.#gathered.splice(0)) this.#paced({ type: "stream", content });
  }

  /** Any output but text. `json` has its content and its metadata. */
  publish(type, json, buffers = []) {
    if (DISPLAYS.includes(type) && this.#isOneTooMany(json.length)) return;
    this.flush();
    if (type === "clear_output") this.#clear();
    this.#paced({ type, ...JSON.parse(json), buffers });
  }

  #isOneTooMany(bytes) {
    const { used } = this;
    if (used.displays < MOST.displays && used.bytes < MOST.bytes) {
      [used.displays, used.bytes] = [used.displays + 1, used.bytes + bytes];
      return false;
    }
    if (used.displays < Infinity)
      this.#gather("stderr", "[That is many outputs, so the rest are left out.]\n");
    used.displays = Infinity;
    return true;
  }

  /** The cell has ended. */
  end() {
    if (this.tail)
      this.#gather(
        "stdout",
        this.tail
          .split("\n")
          .slice(-TAIL.lines - 1)
          .join("\n"),
      );
    this.flush();
    this.#clear();
  }
}
