// Be an owner: a small game against exact best responses. The model's `input` holds, as JSON, the
// forest and whether the fine is on.

// The arithmetic of nothot.Game and nothot.regret, with `fine` added to the price of every tree.
function rulesOf({ shape, lightning, cost, prices, plots, tolerance }, fine) {
  const judge = (trees) => {
    const { risk, welfare } = score(trees, shape, lightning, cost);
    const worth = (cell) => (trees[cell] ? 1 - risk[cell] - prices[cell] - fine : 0);
    const payoffs = plots.map((plot) => plot.reduce((sum, cell) => sum + worth(cell), 0));
    return { risk, welfare, payoffs };
  };
  // Bit k of `planting` says whether the owner's cell k has a tree.
  const replanted = (trees, owner, planting) => {
    const after = trees.slice();
    plots[owner].forEach((cell, k) => (after[cell] = (planting >> k) & 1));
    return after;
  };
  // In a tie the owner keeps the present planting.
  const bestResponse = (trees, owner) => {
    const now = judge(trees).payoffs[owner];
    let best = { trees, gain: 0 };
    for (let planting = 0; planting < 2 ** plots[owner].length; planting++) {
      const after = replanted(trees, owner, planting);
      const gain = judge(after).payoffs[owner] - now;
      if (gain > best.gain + tolerance) best = { trees: after, gain };
    }
    return best;
  };
  return { judge, replanted, bestResponse };
}

function renderOwner(model, el) {
  const setup = model.get("setup");
  const { shape, plots, player, fine } = setup;
  const help =
    "Click or tap one of your cells to plant it or clear it. By keyboard: arrows, then Space.";
  const grid = new Grid(shape, help);
  const animate = animator(grid.canvas);
  const numbers = html("div", { class: "nothot-numbers", "aria-live": "polite" });
  const story = html("div", { class: "nothot-story", role: "status" });
  const turns = html("tbody");
  const headings = ["after turn", "fine", "your payoff", "welfare"];
  const record = html(
    "table",
    { class: "nothot-turns", hidden: "" },
    html("thead", {}, html("tr", {}, headings.map((text) => html("th", {}, text)))),
    turns,
  );
  let trees, fined, rules, turnStart, turn, sent, isWaiting, showsRegret;

  const fixed = (value) => (Math.abs(value) < 0.005 ? 0 : value).toFixed(2);
  const gain = (value) => (value > 0 && value < 0.005 ? "less than 0.01" : fixed(value));
  const change = (value) => `${value > -0.005 ? "gain" : "lose"} ${fixed(Math.abs(value))}`;

  function accounts(forest) {
    const { payoffs, ...rest } = rules.judge(forest);
    const others = payoffs.reduce((sum, payoff) => sum + payoff, -payoffs[player]);
    return { payoff: payoffs[player], others, ...rest };
  }

  function show(text) {
    const { payoff, others, welfare, risk } = accounts(trees);
    const harm = accounts(rules.replanted(trees, player, 0)).others - others;
    const regret = rules.bestResponse(trees, player).gain;
    grid.paint((cell) => (trees[cell] ? blend(TREE, FIRE, risk[cell]) : EMPTY));
    Object.assign(numbers.dataset, { payoff, harm, welfare, regret, trees: trees.join("") });
    const lines = [
      [fined ? "your payoff, less fines" : "your payoff", fixed(payoff)],
      ["your trees cost the others", fixed(harm)],
      ["welfare of all", fixed(welfare)],
      ...(showsRegret ? [["you could still gain", gain(regret)]] : []),
    ];
    numbers.replaceChildren(...numberList(lines.map(([label, n]) => [label, `${n} trees`])));
    story.textContent = text;
    fineButton.textContent = fined ? "Switch off the fine" : `Switch on a fine of ${fine}`;
    regretButton.textContent = showsRegret ? "Hide what I could gain" : "What could I gain?";
    root.setAttribute("aria-busy", isWaiting);
  }

  function send() {
    model.set("input", (sent = JSON.stringify({ trees: packBits(trees), fined })));
    model.save_changes();
  }

  function begin(state) {
    animate(null);
    [trees, fined] = [unpackBits(state.trees, grid.count), state.fined];
    rules = rulesOf(setup, fined ? fine : 0);
    [turnStart, turn, isWaiting, grid.ringed] = [trees.slice(), 0, false, []];
    const rule = fined ? `Every owner now pays a fine of ${fine} for each tree. ` : "";
    show(`${rule}Your plot has the white border. Plant it as you like, then end your turn.`);
  }

  const restart = (withFine) => (begin({ trees: setup.start, fined: withFine }), send());

  function toggle(at) {
    if (isWaiting) return;
    const cell = grid.index(at);
    if (!plots[player].includes(cell)) {
      return show("That cell is a neighbour's. Your plot has the white border.");
    }
    trees[cell] ^= 1;
    grid.ringed = [];
    const [before, after] = [turnStart, trees].map(accounts);
    show(
      `By this turn's changes you ${change(after.payoff - before.payoff)} trees, ` +
        `and the others ${change(after.others - before.others)}.`,
    );
    send();
  }

  function endTurn() {
    if (isWaiting) return;
    const waiting = [...plots.keys()].filter((owner) => owner !== player);
    let movers = 0;
    [isWaiting, grid.ringed] = [true, []];
    // Each call shows the next neighbour who gains by replanting, or else ends the round.
    const next = () => {
      while (waiting.length) {
        const best = rules.bestResponse(trees, waiting.shift());
        if (!best.gain) continue;
        trees.forEach((tree, cell) => (grid.ringed[cell] ||= tree !== best.trees[cell]));
        [trees, movers] = [best.trees, movers + 1];
        show(`A neighbour replants, and gains ${gain(best.gain)} trees.`);
        return true;
      }
      [turnStart, turn, isWaiting] = [trees.slice(), turn + 1, false];
      const { payoff, welfare } = accounts(trees);
      const row = [turn, fined ? fine : "none", fixed(payoff), fixed(welfare)];
      turns.append(html("tr", {}, row.map((text) => html("td", {}, text))));
      while (turns.children.length > 6) turns.firstChild.remove();
      record.hidden = false;
      const who = `${movers} neighbour${movers === 1 ? "" : "s"}`;
      const news = movers
        ? `${who} replanted the cells with rings.`
        : "No neighbour can gain by replanting.";
      show(`${news} It is your turn again.`);
      send();
      return false;
    };
    if (next()) animate(next, 900);
  }

  const fineButton = button("", () => restart(!fined));
  const regretButton = button("", () => ((showsRegret = !showsRegret), show(story.textContent)));
  grid.outline(setup.cells, "#0003", 2);
  grid.outline(setup.borders, COLORS.border, 5);
  grid.outlineZone(setup.zone);
  grid.outline(setup.fence, "#000", 18);
  grid.outline(setup.fence, "#fff", 11);
  grid.cursor = [Math.floor(plots[player][0] / shape[1]), plots[player][0] % shape[1]];
  grid.canvas.addEventListener("click", (event) => toggle((grid.cursor = grid.under(event))));
  grid.canvas.classList.add("nothot-plots");
  grid.useKeyboard(toggle);
  const key = legend([
    ["your plot", "#fff"], ["safe tree", COLORS.tree], ["tree sure to burn", COLORS.fire],
    ["empty", COLORS.empty], ["plot border", COLORS.border, "line"], setup.zone && ZONE_KEY,
  ]);
  const tools = html(
    "div",
    { class: "nothot-tools" },
    button("End my turn", endTurn), regretButton, fineButton,
    button("Start again", () => restart(fined)),
  );
  const root = card(
    setup.title,
    html(
      "div",
      { class: "nothot-panels" },
      panel("", grid.canvas, key),
      panel("", numbers, story, tools, record),
    ),
    html("div", { class: "nothot-note" }, help),
  );
  el.replaceChildren(root);
  const load = () => model.get("input") !== sent && begin(JSON.parse(model.get("input")));
  model.on("change:input", load);
  load();
}
