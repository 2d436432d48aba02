// A grid of cells on a canvas, with a pointer and a keyboard cursor; and fire on that grid.

const ZONE_COLOR = "#ffd92f";
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

function rgb(hex) {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

function blend(from, to, share) {
  return from.map((channel, i) => channel + (to[i] - channel) * share);
}

// The trees that a strike on `start` burns, as one list of cells for each step of the fire.
function fireFronts(trees, [rows, columns], start, reached = new Uint8Array(trees.length)) {
  const fronts = [];
  let front = [start];
  while (true) {
    front = front.filter((cell) => trees[cell] && !reached[cell] && (reached[cell] = 1));
    if (!front.length) return fronts;
    fronts.push(front);
    const next = [];
    for (const cell of front) {
      if (cell >= columns) next.push(cell - columns);
      if (cell < (rows - 1) * columns) next.push(cell + columns);
      if (cell % columns > 0) next.push(cell - 1);
      if (cell % columns < columns - 1) next.push(cell + 1);
    }
    front = next;
  }
}

class Grid {
  constructor(shape, description) {
    [this.rows, this.columns] = shape;
    this.count = this.rows * this.columns;
    this.cellWidth = Math.max(1, Math.round(768 / Math.max(...shape)));
    this.cellHeight = Math.max(this.cellWidth, Math.floor(36 / this.rows)); // A line stays visible.
    this.canvas = html("canvas", {
      width: this.columns * this.cellWidth,
      height: this.rows * this.cellHeight,
      role: "img",
      "aria-label": description,
    });
    this.cells = html("canvas", { width: this.columns, height: this.rows });
    this.outlines = [];
    this.ringed = []; // For each cell, whether to draw a ring in it.
    this.cursor = [this.rows >> 1, this.columns >> 1];
  }

  // Add a line along the cell edges that `edges.right` and `edges.below` mark.
  outline(edges, color, width) {
    if (!edges) return;
    const [right, below] = [edges.right, edges.below].map((bits) => unpackBits(bits, this.count));
    const path = new Path2D();
    for (let cell = 0; cell < this.count; cell++) {
      const x = ((cell % this.columns) + 1) * this.cellWidth;
      const y = (Math.floor(cell / this.columns) + 1) * this.cellHeight;
      if (right[cell]) path.moveTo(x, y - this.cellHeight), path.lineTo(x, y);
      if (below[cell]) path.moveTo(x - this.cellWidth, y), path.lineTo(x, y);
    }
    this.outlines.push({ path, color, width });
  }

  outlineZone(edges) {
    this.outline(edges, "#000", 6);
    this.outline(edges, ZONE_COLOR, 4);
  }

  paint(colorOf = this.colorOf) {
    this.colorOf = colorOf;
    const image = new ImageData(this.columns, this.rows);
    image.data.fill(255);
    for (let cell = 0; cell < this.count; cell++) image.data.set(colorOf(cell), 4 * cell);
    this.cells.getContext("2d").putImageData(image, 0, 0);
    const pen = this.canvas.getContext("2d");
    pen.imageSmoothingEnabled = false;
    pen.drawImage(this.cells, 0, 0, this.canvas.width, this.canvas.height);
    for (const { path, color, width } of this.outlines) {
      Object.assign(pen, { strokeStyle: color, lineWidth: width, lineCap: "square" });
      pen.stroke(path);
    }
    this.ringed.forEach((isRinged, cell) => isRinged && this.ring(pen, cell));
    if (!this.showsCursor) return;
    const [x, y] = [this.cursor[1] * this.cellWidth, this.cursor[0] * this.cellHeight];
    for (const [color, width] of [["#000", 7], ["#fff", 3]]) {
      Object.assign(pen, { strokeStyle: color, lineWidth: width });
      pen.strokeRect(x - 3, y - 3, this.cellWidth + 6, this.cellHeight + 6);
    }
  }

  // Orange with a black edge, so that it shows on a cell of any colour.
  ring(pen, cell) {
    const x = ((cell % this.columns) + 0.5) * this.cellWidth;
    const y = (Math.floor(cell / this.columns) + 0.5) * this.cellHeight;
    pen.beginPath();
    pen.arc(x, y, 0.3 * this.cellWidth, 0, 2 * Math.PI);
    for (const [color, share] of [["#000", 0.17], [COLORS.fire, 0.11]]) {
      Object.assign(pen, { strokeStyle: color, lineWidth: share * this.cellWidth });
      pen.stroke();
    }
  }

  index([row, column]) {
    return row * this.columns + column;
  }

  clamp(row, column) {
    const within = (value, count) => Math.max(0, Math.min(count - 1, Math.floor(value)));
    return [within(row, this.rows), within(column, this.columns)];
  }

  under(event) {
    const box = this.canvas.getBoundingClientRect();
    return this.clamp(
      ((event.clientY - box.top) / box.height) * this.rows,
      ((event.clientX - box.left) / box.width) * this.columns,
    );
  }

  // Arrows move the cursor, and Enter or Space presses. `onMove` gets the key's event.
  useKeyboard(onPress, onMove = () => {}) {
    fill(this.canvas, {
      tabindex: 0,
      role: "application",
      onblur: () => ((this.showsCursor = false), this.paint()),
      onpointerdown: () => (this.showsCursor = false),
      onkeydown: (event) => {
        const [arrow, from] = [ARROWS[event.key], this.cursor];
        if (runsCell(event)) return;
        if (!arrow && event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        event.stopPropagation();
        this.showsCursor = true;
        if (arrow) this.cursor = this.clamp(from[0] + arrow[0], from[1] + arrow[1]);
        if (arrow) onMove(event, from);
        else onPress(this.cursor);
        this.paint();
      },
    }, []);
  }
}
