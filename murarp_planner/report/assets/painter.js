// Draws the plan on one canvas, for the live map and for paper. Thousands of targets as elements would be slow.

const MAX_NAMED = 200; // with more targets in view, names would only clutter
const ARROW_GAP = 90; // px
const LABEL_LENGTH = 24; // characters
const GRID_GAP = 120; // px between grid lines, at least

function gridLabel(axis, value) {
  if (!plan.geographic) return (value < 0 ? "-" : "") + formatDistance(Math.abs(value));
  const degrees = +wrapLongitude(value).toFixed(6);
  const [positive, negative] = axis === "lng" ? "EW" : "NS";
  return `${Math.abs(degrees)}°${degrees < 0 ? negative : positive}`;
}

class Painter {
  // `scale` and `corner` take a point to the canvas. `focus` is the one flight to highlight.
  // While the fleet is `moving`, routes are pale, and their flown parts go on another canvas.
  constructor(ctx, { width, height, scale, corner, focus = null, moving = false }) {
    Object.assign(this, { ctx, width, height, scale, corner, focus, moving });
    this.occupancy = new Occupancy(width, height);
    this.shown = byWeight.filter((target) => this.isInView(this.toPixel(target.point)));
    // Symbols shrink where they are crowded, and grow again on zooming in.
    const squareOf = ({ x, y }) => (x >> 6) * 1024 + (y >> 6); // numbers the canvas's squares of 64 px
    const usedSquares = new Set(this.shown.map(({ point }) => squareOf(this.toPixel(point))));
    const squaresPerTarget = usedSquares.size / (this.shown.length || 1);
    this.symbolScale = Math.max(0.33, Math.min(1, Math.sqrt(2.8 * squaresPerTarget)));
    this.crowded = this.symbolScale < 0.55 && !focus;
  }

  toPixel(point) {
    return L.point(point.x * this.scale - this.corner.x, point.y * this.scale - this.corner.y);
  }

  pointAt(x, y) {
    return this.corner.add([x, y]).divideBy(this.scale);
  }

  isInView({ x, y }, padding = 10) {
    return x > -padding && y > -padding && x < this.width + padding && y < this.height + padding;
  }

  paint() {
    const highlighted = this.focus ? [this.focus] : flights;
    this.grid();
    this.zones();
    if (this.focus) this.faded(0.2, () => flights.forEach((flight) => this.line(flight, flight.track, 1.5)));
    // In a crowd, targets on top would bury the routes.
    if (this.crowded) this.targets();
    const routes = highlighted.filter(({ track }) => track.length).map((flight) => [flight, this.route(flight)]);
    if (!this.crowded) this.targets();
    this.depots(highlighted);
    for (const { x, y } of conflicts.map(({ point }) => this.toPixel(point))) drawConflict(this.ctx, x, y);
    const badges = this.focus || this.moving ? [] : routes.map(([flight, steps]) => [flight, this.badgeSpot(steps)]);
    routes.forEach(([flight, steps]) => this.arrows(flight, steps));
    for (const [{ number, colour }, spot] of badges) if (spot) drawBadge(this.ctx, spot.x, spot.y, number, colour);
    if (this.focus) this.visitNumbers();
    this.names();
  }

  faded(opacity, draw) {
    this.ctx.globalAlpha = opacity;
    draw();
    this.ctx.globalAlpha = 1;
  }

  grid() {
    const { ctx, width, height } = this;
    const southWest = toPlace(this.pointAt(0, height));
    const northEast = toPlace(this.pointAt(width, 0));
    for (const [axis, span] of [["lng", width], ["lat", height]]) {
      const step = roundStep((northEast[axis] - southWest[axis]) * (GRID_GAP / span));
      for (let count = Math.ceil(southWest[axis] / step); count * step < northEast[axis]; count++) {
        const value = +(count * step).toPrecision(12);
        const { x, y } = this.toPixel(toPoint({ lat: southWest.lat, lng: southWest.lng, [axis]: value }));
        const text = gridLabel(axis, value);
        const style = { colour: MUTED, font: "10px" };
        ctx.fillStyle = "#1b243016";
        if (axis === "lng") {
          ctx.fillRect(x, 0, 1, height);
          if (x > 60 && this.occupancy.claim(x + 3, 2, 50, 12)) haloText(ctx, text, x + 3, 9, style);
        } else {
          ctx.fillRect(0, y, width, 1);
          if (y < height - 40 && this.occupancy.claim(3, y - 13, 50, 12)) haloText(ctx, text, 3, y - 6, style);
        }
      }
    }
  }

  zones() {
    const { ctx } = this;
    const hatch = zones.length && hatching(ctx);
    for (const { outline } of limits) this.dashedOutline(outline, LIMIT_STYLE);
    for (const { outline, clearance, obstacle } of zones) {
      if (!obstacle) {
        this.dashedOutline(outline, OPEN_ZONE_STYLE);
        continue;
      }
      polygon(ctx, 0, 0, 0, outline.map((point) => this.toPixel(point)).map(({ x, y }) => [x, y]));
      const band = (2 * clearance * this.scale) / metresPerUnit(outline[0]);
      if (band) Object.assign(ctx, { strokeStyle: `${DANGER}1c`, lineWidth: band }).stroke();
      fillAndStroke(ctx, hatch, DANGER, 1.5);
      const edges = this.clipped([...outline, outline[0]]);
      for (const { x, y } of pointsAlong(edges)) this.occupancy.cover(x, y, 0.1, 0.1, ROUTE);
    }
  }

  // Only what is in view is drawn: dashes along a whole country's border would take seconds.
  dashedOutline(outline, style) {
    const { ctx } = this;
    ctx.beginPath();
    this.clipped([...outline, outline[0]]).forEach(([from, to], index, parts) => {
      if (!index || !from.equals(parts[index - 1][1])) ctx.moveTo(from.x, from.y);
      ctx.lineTo(to.x, to.y);
    });
    strokeDashed(ctx, style);
  }

  // Returns the parts of a track that are in view, in pixels.
  clipped(track) {
    const view = L.bounds([-10, -10], [this.width + 10, this.height + 10]);
    const pixels = L.LineUtil.simplify(track.map((point) => this.toPixel(point)), 0.25);
    return pixels.slice(1).map((end, index) => L.LineUtil.clipSegment(pixels[index], end, view)).filter(Boolean);
  }

  line({ colour, dash }, track, width, ctx = this.ctx) {
    const parts = this.clipped(track);
    ctx.beginPath();
    parts.forEach(([from, to], index) => {
      if (!index || !parts[index - 1][1].equals(from)) ctx.moveTo(from.x, from.y);
      ctx.lineTo(to.x, to.y);
    });
    ctx.setLineDash(this.crowded ? [] : dash);
    Object.assign(ctx, { strokeStyle: colour, lineWidth: width }).stroke();
    ctx.setLineDash([]);
    return parts;
  }

  // Draws a flight's track, and returns closely spaced points along the part in view.
  route(flight) {
    let width = this.crowded ? 2 : 2.5;
    if (this.focus) width = 3;
    let parts;
    this.faded(this.moving ? 0.35 : 1, () => (parts = this.line(flight, flight.track, width)));
    const steps = [...pointsAlong(parts)];
    for (const { x, y } of steps) this.occupancy.cover(x, y, 0.1, 0.1, ROUTE);
    return steps;
  }

  // Draws the part of each track that has been flown by `time`.
  trails(ctx, time) {
    ctx.clearRect(0, 0, this.width, this.height);
    for (const flight of this.focus ? [this.focus] : flights) {
      if (!time || !flight.track.length) continue;
      const { index, point } = positionAt(flight, time);
      this.line(flight, [...flight.track.slice(0, index + 1), point], 3, ctx);
    }
  }

  arrows(flight, steps) {
    const size = this.focus ? 7 : 4 + 3 * this.symbolScale;
    const gap = Math.min(ARROW_GAP / CELL, steps.length / 3);
    let next = gap / 2;
    steps.forEach(({ x, y, angle }, index) => {
      if (index < next) return;
      const hasRoom = this.occupancy.claim(x - size, y - size, 2 * size, 2 * size);
      const overdue = index > next + 2 * gap; // on a route that is all targets, an arrow has to cover one
      if (!hasRoom && !overdue) return;
      drawArrow(this.ctx, x, y, angle, flight.colour, size);
      next = index + gap;
    });
  }

  isHighlighted(target) {
    return !this.focus || target.passes.some(({ flight }) => flight === this.focus);
  }

  radius(target) {
    return targetRadius(target.weight) * this.symbolScale;
  }

  targets() {
    const pixelRatio = this.ctx.getTransform().a;
    const front = (target) => !target.skipped && this.isHighlighted(target);
    const draw = (target) => {
      const { x, y } = this.toPixel(target.point);
      const radius = this.radius(target);
      drawTargetSprite(this.ctx, x, y, radius, target, pixelRatio);
      const level = this.isHighlighted(target) ? TAKEN : ROUTE;
      if (!this.crowded) this.occupancy.cover(x - radius, y - radius, 2 * radius, 2 * radius, level);
    };
    this.faded(this.focus ? 0.3 : 0.5 + this.symbolScale / 2, () => this.shown.filter((t) => !front(t)).forEach(draw));
    this.shown.filter(front).forEach(draw);
  }

  depots(highlighted) {
    for (const [key, letter] of [["landing", "L"], ["home", "H"]]) {
      for (const flight of highlighted.filter((each) => each[key])) {
        const { x, y } = this.toPixel(flight[key]);
        const shared = highlighted.some((other) => other !== flight && other[key]?.equals(flight[key]));
        drawDepot(this.ctx, x, y, letter, shared ? INK : flight.colour, this.crowded ? 6 : 9);
        this.occupancy.cover(x - 10, y - 10, 20, 20, TAKEN);
      }
    }
  }

  // The UAV's number goes where it hides no target, if there is such a place, and well away from home.
  badgeSpot(steps) {
    const order = [...steps.slice(steps.length / 3), ...steps.slice(0, steps.length / 3)];
    const free = ({ x, y }) => this.occupancy.claim(x - 13, y - 13, 26, 26);
    const beside = ({ x, y, angle }) =>
      [-15, 15].map((gap) => ({ x: x - gap * Math.sin(angle), y: y + gap * Math.cos(angle) }));
    return order.find(free) ?? order.flatMap(beside).find(free) ?? order[0];
  }

  // Writes text beside a point, where it covers no level above `worst`. Returns whether there was such a place.
  label(text, point, offset, style, worst = ROUTE) {
    const { x, y } = this.toPixel(point);
    this.ctx.font = `${style.font} ${FONT}`;
    const width = this.ctx.measureText(text).width;
    const side = offset + CELL;
    const rise = side + 6;
    const spots = [[side, 0], [-side - width, 0], [-width / 2, -rise], [-width / 2, rise]];
    for (const dy of [1 - rise, rise - 1]) spots.push([offset, dy], [-offset - width, dy]);
    const find = (allowed) => spots.find(([dx, dy]) => this.occupancy.claim(x + dx, y + dy - 6, width, 12, allowed));
    const spot = find(FREE) ?? find(worst);
    if (!spot) return false;
    const [dx, dy] = spot;
    haloText(this.ctx, text, x + dx, y + dy, style);
    return true;
  }

  visitNumbers() {
    for (const target of this.shown.filter((each) => this.isHighlighted(each))) {
      const orders = target.passes.filter(({ flight }) => flight === this.focus).map(({ order }) => order);
      this.label(orders.join(", "), target.point, this.radius(target), { font: "bold 13px" });
    }
  }

  names() {
    const short = (id) => ([...id].length > LABEL_LENGTH ? `${[...id].slice(0, LABEL_LENGTH - 1).join("")}…` : id);
    for (const { id, name, outline } of zones) {
      const corners = [...outline].sort((a, b) => b.y - a.y).slice(0, 80);
      const style = { colour: DANGER, font: "bold 11px" };
      [FREE, ROUTE].some((worst) => corners.some((corner) => this.label(short(name || id), corner, 1, style, worst)));
    }
    if (this.focus || this.shown.length > MAX_NAMED) return;
    for (const target of this.shown) {
      const style = { colour: target.skipped ? MUTED : INK, font: "11px" };
      this.label(short(target.name), target.point, this.radius(target), style);
    }
  }
}
