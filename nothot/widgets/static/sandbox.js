// The sandbox: a sandpile that topples in the browser. The model's `input` is its stable heights.

// One step: each of the `unstable` cells topples once. Returns those that are unstable then.
function toppleStep(heights, [rows, columns], unstable) {
  const next = [];
  for (const cell of unstable) {
    if ((heights[cell] -= 4) >= 4) next.push(cell);
    const column = cell % columns;
    const give = (other) => ++heights[other] === 4 && next.push(other);
    if (cell >= columns) give(cell - columns);
    if (cell < (rows - 1) * columns) give(cell + columns);
    if (column > 0) give(cell - 1);
    if (column < columns - 1) give(cell + 1);
  }
  return next;
}

// The share of avalanches of each size or more, as a chart.
function avalancheChart(counts, cells) {
  const x = [...counts.keys()].sort((a, b) => a - b);
  const total = x.reduce((sum, size) => sum + counts.get(size), 0);
  let left = total;
  const y = x.map((size) => ((left -= counts.get(size)) + counts.get(size)) / total);
  return chartPanel({
    title: "Avalanche sizes so far",
    series: [{ x, y, label: "", style: "steps", color: "#0072b2" }],
    x: { label: "size s (topplings)", log: true, limits: [1, 20 * cells] },
    y: { label: "share of size s or more", log: true, limits: [1e-4, 1.5] },
  });
}

function renderSandbox(model, el) {
  const { title, shape, sand } = model.get("setup");
  const help = "Click a cell to drop a grain, or use the arrow keys and Enter.";
  const grid = new Grid(shape, `Sandpile. ${help}`);
  const [colors, animate] = [sand.map(rgb), animator(grid.canvas)];
  const numbers = html("div", { class: "nothot-numbers" });
  const caption = html("div", { class: "nothot-caption", "aria-live": "polite" });
  const chart = html("div", { style: "display: contents" });
  let heights, counts, dropped, unstable, toppled, size, steps;

  function begin(cell) {
    [toppled, size, steps] = [new Set(), 0, 0];
    dropped += 1;
    unstable = ++heights[cell] >= 4 ? [cell] : [];
  }

  function step() {
    unstable.forEach((cell) => toppled.add(cell));
    [size, steps] = [size + unstable.length, steps + 1];
    unstable = toppleStep(heights, shape, unstable);
    if (!unstable.length) counts.set(size, (counts.get(size) ?? 0) + 1);
  }

  function finish() {
    while (unstable.length) step();
  }

  function paint() {
    grid.paint((cell) => {
      if (heights[cell] >= 4) return FIRE;
      return blend(colors[heights[cell]], FIRE, toppled.has(cell) ? 0.45 : 0);
    });
  }

  function report() {
    const mean = heights.reduce((sum, height) => sum + height, 0) / grid.count;
    const shown = [
      ["grains dropped", dropped.toLocaleString("en")],
      ["mean height", mean.toFixed(2)],
      ["last avalanche: size", size.toLocaleString("en")],
      ["area", toppled.size.toLocaleString("en")],
      ["duration", steps.toLocaleString("en")],
    ];
    numbers.replaceChildren(...numberList(shown));
    chart.replaceChildren(avalancheChart(counts, grid.count));
    paint();
  }

  // Ends whatever is going on, and tells Python.
  function rest() {
    animate(null);
    rainButton.textContent = "Let it rain";
    finish();
    report();
    model.set("input", btoa(Array.from(heights, (height) => String.fromCharCode(height)).join("")));
    model.save_changes();
  }

  function drop(at) {
    rest();
    begin(grid.index(at));
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    caption.textContent = unstable.length ? "An avalanche!" : "Nothing topples.";
    if (isStill || !unstable.length) return rest();
    paint();
    animate(() => {
      for (let n = 0; n <= steps / 40 && unstable.length; n++) step(); // Long ones speed up.
      unstable.length ? paint() : rest();
      return true;
    }, 50);
  }

  function scatter(grains) {
    for (let n = 0; n < grains; n++) {
      finish();
      begin(Math.floor(Math.random() * grid.count));
    }
    finish();
    caption.textContent = help;
  }

  function start(from) {
    [heights, counts, dropped] = [from, new Map(), 0];
    [unstable, toppled, size, steps] = [[], new Set(), 0, 0];
    caption.textContent = help;
  }

  const rainButton = button("Let it rain", () => {
    if (rainButton.textContent === "Stop") return rest();
    rainButton.textContent = "Stop";
    animate(() => (scatter(Math.ceil(grid.count / 100)), report(), true), 80);
  });
  const tools = html(
    "div",
    { class: "nothot-tools" },
    rainButton,
    button("Drop 1,000 grains", () => (scatter(1000), rest())),
    button("Empty the table", () => (start(new Uint8Array(grid.count)), rest())),
  );
  grid.canvas.classList.add("nothot-sand");
  grid.canvas.addEventListener("click", (event) => drop((grid.cursor = grid.under(event))));
  grid.useKeyboard(drop);
  const key = legend([
    ...sand.map((color, height) => [`${height} grain${height === 1 ? "" : "s"}`, color]),
    ["toppling (paler: has toppled)", COLORS.fire],
  ]);
  const panels = html("div", { class: "nothot-panels" }, panel("The pile", grid.canvas, caption, key), chart);
  el.replaceChildren(card(title, tools, panels, numbers));
  start(bytes(model.get("input")));
  report();
}
