// The two map panels: a forest to strike or play, and a heat map.

const [TREE, EMPTY, FIRE, BURNT] = ["tree", "empty", "fire", "burnt"].map((n) => rgb(COLORS[n]));
const ZONE_KEY = ["half of all strikes fall inside", ZONE_COLOR, "line"];
const MAGMA = ["#000004", "#3b0f70", "#8c2981", "#de4968", "#fe9f6d", "#fcfdbf"];

// Calls `tick` until it returns false, `node` leaves the page, or another animation starts.
function animator(node) {
  let timer;
  return (tick, delay) => {
    clearInterval(timer);
    if (!tick) return;
    timer = setInterval(() => (node.isConnected && tick()) || clearInterval(timer), delay);
  };
}

// A button and a slider that step through `count` frames.
function player(count, show, animate) {
  const go = (frame) => show((slider.value = frame));
  const pause = () => (animate(null), (toggle.textContent = "Play"));
  const slider = html("input", {
    type: "range", min: 0, max: count - 1, value: count - 1, "aria-label": "Frame",
    oninput: () => (pause(), show(Number(slider.value))),
  });
  const toggle = button("Play", () => {
    if (toggle.textContent === "Pause") return pause();
    toggle.textContent = "Pause";
    if (Number(slider.value) === count - 1) go(0);
    animate(() => {
      go(Number(slider.value) + 1);
      if (Number(slider.value) === count - 1) pause();
      return true;
    }, Math.max(120, Math.min(500, 7000 / count)));
  });
  return { node: html("div", { class: "nothot-player" }, toggle, slider), pause };
}

function forestPanel(data) {
  const help = "Click a cell to strike it, or use the arrow keys and Enter.";
  const grid = new Grid(data.shape, `${data.title || "Forest"}. ${help}`);
  grid.outline(data.borders, COLORS.border, 2.5);
  grid.outlineZone(data.zone);
  const caption = html("div", { class: "nothot-caption", "aria-live": "polite" });
  const animate = animator(grid.canvas);
  let trees;

  function show(index) {
    const frame = data.frames[index];
    const marks = frame.marks ? unpackBits(frame.marks, grid.count) : [];
    trees = unpackBits(frame.trees, grid.count);
    caption.textContent = frame.captions ?? "Click a tree to strike it.";
    if (data.rings) grid.ringed = marks;
    grid.paint((cell) => (marks[cell] && !data.rings ? FIRE : trees[cell] ? TREE : EMPTY));
  }

  function strike(at) {
    controls?.pause();
    const fronts = fireFronts(trees, data.shape, grid.index(at));
    const caught = new Float32Array(grid.count).fill(Infinity);
    fronts.forEach((front, step) => front.forEach((cell) => (caught[cell] = step)));
    const burnt = fronts.reduce((sum, front) => sum + front.length, 0);
    const count = `${burnt.toLocaleString("en")} tree${burnt === 1 ? "" : "s"}`;
    caption.textContent = burnt ? `This strike burns ${count}.` : "An empty cell: nothing burns.";
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const stride = Math.ceil(fronts.length / 60);
    let now = isStill ? fronts.length + 3 * stride : 0;
    const tick = () => {
      grid.paint((cell) => {
        if (caught[cell] > now) return trees[cell] ? TREE : EMPTY;
        return caught[cell] > now - 3 * stride ? FIRE : BURNT;
      });
      now += stride;
      return now < fronts.length + 4 * stride;
    };
    tick();
    animate(tick, 40);
  }

  const controls = data.frames.length > 1 ? player(data.frames.length, show, animate) : null;
  grid.canvas.addEventListener("click", (event) => strike((grid.cursor = grid.under(event))));
  grid.useKeyboard(strike);
  show(data.frames.length - 1);
  const key = legend([
    ["tree", COLORS.tree],
    ["empty", COLORS.empty],
    data.marked && [data.marked, COLORS.fire, data.rings ? "ring" : "box"],
    data.borders && ["plot border", COLORS.border, "line"],
    data.zone && ZONE_KEY,
  ]);
  const node = panel(data.title, grid.canvas, controls?.node, caption, grid.rows > 1 && key);
  node.classList.toggle("nothot-wide", grid.columns > 3 * grid.rows);
  node.classList.toggle("nothot-small", data.small);
  return node;
}

function heatPanel(data) {
  const grid = new Grid(data.shape, `${data.title}: a map from 0 (dark) to ${data.top} (light)`);
  const [levels, stops] = [bytes(data.levels), MAGMA.map(rgb)];
  grid.paint((cell) => {
    const place = (levels[cell] / 256) * (stops.length - 1);
    return blend(stops[Math.floor(place)], stops[Math.floor(place) + 1], place % 1);
  });
  const bar = html("i", { style: `background: linear-gradient(to right, ${MAGMA})` });
  return panel(data.title, grid.canvas, html("div", { class: "nothot-scale" }, "0", bar, data.top));
}
