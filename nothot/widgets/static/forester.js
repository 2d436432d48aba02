// The forester: draw fire breaks. The model's `input` holds the forest.

// The same arithmetic as nothot.fire: a tree burns with the lightning mass of its cluster.
function score(trees, shape, lightning, cost) {
  const [risk, reached] = [new Float64Array(trees.length), new Uint8Array(trees.length)];
  let [planted, loss] = [0, 0];
  for (let start = 0; start < trees.length; start++) {
    if (!trees[start] || reached[start]) continue;
    const cluster = fireFronts(trees, shape, start, reached).flat();
    const mass = Math.min(1, cluster.reduce((sum, cell) => sum + lightning[cell], 0));
    cluster.forEach((cell) => (risk[cell] = mass));
    planted += cluster.length;
    loss += cluster.length * mass;
  }
  return { risk, planted, loss, yield: planted - loss, welfare: planted - loss - cost * planted };
}

// The cells from one to another. Diagonal steps are enough to stop a fire.
function stroke(from, to) {
  const steps = Math.max(Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1]), 1);
  return Array.from({ length: steps + 1 }, (_, step) =>
    from.map((start, axis) => Math.round(start + ((to[axis] - start) * step) / steps)),
  );
}

function renderForester(model, el) {
  const { title, shape, cost, zone, ...setup } = model.get("setup");
  const help = "Drag to draw. By keyboard: arrows move, Space marks a cell, Shift + arrows draw.";
  const lightning = new Float64Array(bytes(setup.lightning).buffer);
  const [grid, rivalGrid] = [help, "The optimiser's forest"].map((text) => new Grid(shape, text));
  const rivalTrees = unpackBits(setup.rival, grid.count);
  const rival = score(rivalTrees, shape, lightning, cost);
  const numbers = html("div", { class: "nothot-numbers", "aria-live": "polite" });
  const tool = html(
    "select",
    { "aria-label": "Tool" },
    html("option", { value: 0 }, "Clear a fire break"),
    html("option", { value: 1 }, "Plant trees"),
  );
  const past = [];
  let trees, last;

  const shade = (forest, { risk }) => (cell) =>
    forest[cell] ? blend(TREE, FIRE, risk[cell]) : EMPTY;

  function refresh() {
    const mine = score(trees, shape, lightning, cost);
    const inTrees = (value) => `${(Math.abs(value) < 0.05 ? 0 : value).toFixed(1)} trees`;
    grid.paint(shade(trees, mine));
    Object.assign(numbers.dataset, { loss: mine.loss, yield: mine.yield, welfare: mine.welfare });
    numbers.replaceChildren(
      ...numberList([
        ["trees planted", mine.planted.toLocaleString("en")],
        ["expected loss", inTrees(mine.loss)],
        ["your yield Y", inTrees(mine.yield)],
        ...(cost ? [["your welfare W", inTrees(mine.welfare)]] : []),
        [cost ? "optimiser's welfare" : "optimiser's yield", inTrees(rival.welfare)],
      ]),
    );
  }

  function send(bits = packBits(trees)) {
    model.set("input", bits);
    model.save_changes();
  }

  function draw(from, to) {
    for (const cell of stroke(from, to)) trees[grid.index(cell)] = Number(tool.value);
    refresh();
  }

  // Make what has changed since the last call one step for Undo, and tell Python.
  function commit() {
    if (packBits(trees) !== model.get("input")) past.push(model.get("input"));
    last = null;
    send();
  }

  fill(grid.canvas, {
    class: "nothot-drawing",
    onpointerdown: (event) => {
      if (event.button || event.ctrlKey) return; // A right click, which is Ctrl + click on a Mac.
      grid.canvas.setPointerCapture(event.pointerId);
      draw((last = grid.under(event)), last);
    },
    onpointermove: (event) => last && draw(last, (last = grid.under(event))),
    onpointerup: commit,
    onpointercancel: commit,
  }, []);
  grid.useKeyboard(
    (cell) => (draw(cell, cell), commit()),
    (event, from) => event.shiftKey && (draw(from, grid.cursor), commit()),
  );
  [grid, rivalGrid].forEach((each) => each.outlineZone(zone));
  rivalGrid.paint(shade(rivalTrees, rival));

  const answer = panel("The optimiser's forest", rivalGrid.canvas);
  const reveal = button("Show the optimiser's forest", () => {
    answer.hidden = !answer.hidden;
    reveal.textContent = `${answer.hidden ? "Show" : "Hide"} the optimiser's forest`;
  });
  answer.hidden = true;
  const key = legend([
    ["safe tree", COLORS.tree], ["tree sure to burn", COLORS.fire], ["empty", COLORS.empty],
    zone && ZONE_KEY,
  ]);
  el.replaceChildren(
    card(
      title,
      html(
        "div",
        { class: "nothot-tools" },
        tool,
        button("Undo", () => past.length && send(past.pop())),
        button("Start again", () => (trees.fill(1), commit())),
        reveal,
      ),
      html("div", { class: "nothot-panels" }, panel("Your forest", grid.canvas, key), answer),
      numbers,
      html("div", { class: "nothot-note" }, help),
    ),
  );
  const load = () => ((trees = unpackBits(model.get("input"), grid.count)), refresh());
  model.on("change:input", load);
  load();
}
