const CELL = 4; // px
// The levels of a cell.
const FREE = 0;
const ROUTE = 1; // it has a line, which a label may cover if it must
const TAKEN = 2; // it has a symbol or a label

// What covers each part of a canvas, so that labels and arrows go where they hide nothing.
class Occupancy {
  constructor(width, height) {
    this.columns = Math.ceil(width / CELL);
    this.rows = Math.ceil(height / CELL);
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  // Raises a box to `level`, and returns the highest level that it had.
  cover(x, y, width, height, level = FREE) {
    const left = Math.max(0, Math.floor(x / CELL));
    const right = Math.min(this.columns, (x + width) / CELL);
    const top = Math.max(0, Math.floor(y / CELL));
    const bottom = Math.min(this.rows, (y + height) / CELL);
    let highest = FREE;
    for (let row = top; row < bottom; row++) {
      for (let cell = row * this.columns + left; cell < row * this.columns + right; cell++) {
        highest = Math.max(highest, this.cells[cell]);
        this.cells[cell] = Math.max(level, this.cells[cell]);
      }
    }
    return highest;
  }

  // Takes a box, if it is wholly on the canvas and covers nothing above `allowed`.
  claim(x, y, width, height, allowed = ROUTE) {
    const inside = x >= 0 && y >= 0 && x + width <= this.columns * CELL && y + height <= this.rows * CELL;
    const free = inside && this.cover(x, y, width, height) <= allowed;
    if (free) this.cover(x, y, width, height, TAKEN);
    return free;
  }
}

// Yields a point and a direction every CELL pixels along a line's parts.
function* pointsAlong(parts) {
  let next = 0;
  for (const [from, to] of parts) {
    const span = from.distanceTo(to);
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    for (; next < span; next += CELL) {
      yield { x: from.x + next * Math.cos(angle), y: from.y + next * Math.sin(angle), angle };
    }
    next -= span;
  }
}
