// The map's symbols and their legend. None of them relies on hue alone.

// The colours of formats/export/palette.py.
const INK = "#1b2430";
const MUTED = "#66707d";
const DANGER = "#a31515";
const FONT = "system-ui, sans-serif";
const TURN = 2 * Math.PI;

const LIMIT_STYLE = { colour: INK, dash: [10, 5] };
const OPEN_ZONE_STYLE = { colour: DANGER, dash: [3, 4] };

function strokeDashed(ctx, { colour, dash }) {
  ctx.setLineDash(dash);
  Object.assign(ctx, { strokeStyle: colour, lineWidth: 1.5 }).stroke();
  ctx.setLineDash([]);
}

function fillAndStroke(ctx, fill, stroke, width) {
  ctx.fillStyle = fill;
  ctx.fill();
  ctx.strokeStyle = stroke;
  ctx.lineWidth = width;
  ctx.stroke();
}

function disc(ctx, x, y, radius, fill, stroke, width) {
  ctx.beginPath();
  ctx.arc(x, y, radius, 0, TURN);
  fillAndStroke(ctx, fill, stroke, width);
}

// Makes the current path of `corners`, turned by `angle` and moved to x and y.
function polygon(ctx, x, y, angle, corners) {
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  ctx.beginPath();
  for (const [a, b] of corners) ctx.lineTo(x + a * cos - b * sin, y + a * sin + b * cos);
  ctx.closePath();
}

function haloText(ctx, text, x, y, { colour = INK, font = "12px", align = "left" } = {}) {
  Object.assign(ctx, { font: `${font} ${FONT}`, textAlign: align, textBaseline: "middle" });
  Object.assign(ctx, { lineWidth: 3, strokeStyle: "#fff", fillStyle: colour });
  ctx.strokeText(text, x, y);
  ctx.fillText(text, x, y);
}

function centredText(ctx, text, x, y, size, colour) {
  Object.assign(ctx, { font: `bold ${size}px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  ctx.fillStyle = colour;
  ctx.fillText(text, x, y);
}

const targetRadius = (weight) => (heaviest > lightest ? 3 + 5.5 * Math.sqrt(weight / heaviest) : 5.5);

// The dark share of the disc is the chance of being seen.
function drawTarget(ctx, x, y, radius, { chance, skipped }) {
  const colour = skipped ? MUTED : INK;
  if (skipped === "out_of_reach") {
    const arm = 0.8 * radius;
    ctx.beginPath();
    for (const side of [-arm, arm]) {
      ctx.moveTo(x - arm, y - side);
      ctx.lineTo(x + arm, y + side);
    }
    Object.assign(ctx, { strokeStyle: colour, lineWidth: Math.min(2, radius / 2) }).stroke();
  } else if (skipped === "no_way_found") {
    polygon(ctx, x, y, 0, [[0, -radius], [radius, 0.7 * radius], [-radius, 0.7 * radius]]);
    fillAndStroke(ctx, "#fff", colour, Math.min(1.5, radius / 2));
  } else if (["in_no_fly_zone", "outside_operating_area", "beyond_radio_range"].includes(skipped)) {
    polygon(ctx, x, y, 0, [[0, -1.2 * radius], [1.2 * radius, 0], [0, 1.2 * radius], [-1.2 * radius, 0]]);
    fillAndStroke(ctx, "#fff", skipped === "in_no_fly_zone" ? DANGER : MUTED, 1.5);
  } else {
    const slice = radius > 2.5 && chance < 0.995;
    disc(ctx, x, y, radius, slice || chance < 0.5 ? "#fff" : colour, colour, Math.min(1.3, radius / 3));
    if (slice && chance > 0) {
      ctx.beginPath();
      ctx.moveTo(x, y);
      ctx.arc(x, y, radius, -TURN / 4, TURN * (chance - 0.25));
      Object.assign(ctx, { fillStyle: colour }).fill();
    }
  }
}

const sprites = new Map();

// Copying a target that looks the same is several times quicker than drawing it.
function drawTargetSprite(ctx, x, y, radius, { chance, skipped }, pixelRatio) {
  const key = `${Math.round(4 * radius)} ${Math.floor(200 * chance)} ${skipped} ${pixelRatio}`;
  if (!sprites.has(key)) {
    const half = Math.ceil(1.2 * radius + 1);
    const sprite = contextFor(element("canvas"), 2 * half, 2 * half, pixelRatio);
    drawTarget(sprite, half, half, radius, { chance, skipped });
    sprites.set(key, sprite.canvas);
  }
  const image = sprites.get(key);
  const corner = (middle) => Math.round(middle * pixelRatio - image.width / 2) / pixelRatio;
  ctx.drawImage(image, corner(x), corner(y), image.width / pixelRatio, image.height / pixelRatio);
}

function drawArrow(ctx, x, y, angle, colour, size = 6) {
  polygon(ctx, x, y, angle, [[size, 0], [-size, 0.85 * size], [-0.45 * size, 0], [-size, -0.85 * size]]);
  fillAndStroke(ctx, colour, "#fff", 1);
}

function drawDepot(ctx, x, y, letter, colour, half = 9) {
  polygon(ctx, x, y, 0, [[-half, -half], [half, -half], [half, half], [-half, half]]);
  fillAndStroke(ctx, "#fff", colour, half / 3);
  centredText(ctx, letter, x, y + 1, half + 3, INK);
}

function drawBadge(ctx, x, y, number, colour) {
  disc(ctx, x, y, 10, "#fff", colour, 3);
  centredText(ctx, number, x, y + 1, 11, INK);
}

function drawConflict(ctx, x, y) {
  polygon(ctx, x, y, 0, [[0, -13], [12, 9], [-12, 9]]);
  fillAndStroke(ctx, DANGER, "#fff", 2);
  centredText(ctx, "!", x, y + 2, 14, "#fff");
}

const windText = () => `Wind ${plan.wind.speed} m/s from ${String(Math.round(plan.wind.from)).padStart(3, "0")}°`;

function drawWind(ctx, x, y) {
  const shape = [[11, 0], [2, 6], [2, 2], [-11, 2], [-11, -2], [2, -2], [2, -6]];
  polygon(ctx, x, y, ((plan.wind.from + 90) / 360) * TURN, shape);
  fillAndStroke(ctx, INK, "#fff", 1);
}

function hatching(ctx) {
  const tile = Object.assign(element("canvas"), { width: 8, height: 8 }).getContext("2d");
  Object.assign(tile, { fillStyle: `${DANGER}14` }).fillRect(0, 0, 8, 8);
  tile.fillStyle = `${DANGER}90`;
  for (let step = 0; step < 8; step++) tile.fillRect(step, 7 - step, 1, 1);
  return ctx.createPattern(tile.canvas, "repeat");
}

// Sizes a canvas, and returns its drawing context, which works in CSS pixels.
function contextFor(canvas, width, height, pixelRatio) {
  Object.assign(canvas, { width: Math.round(width * pixelRatio), height: Math.round(height * pixelRatio) });
  const ctx = canvas.getContext("2d");
  ctx.scale(pixelRatio, pixelRatio);
  return Object.assign(ctx, { lineJoin: "round" });
}

function swatch(width, draw) {
  const canvas = element("canvas");
  Object.assign(canvas.style, { width: `${width}px`, height: "24px" });
  draw(contextFor(canvas, width, 24, 2));
  return canvas;
}

function routeSwatch({ colour, dash }) {
  return swatch(38, (ctx) => {
    ctx.setLineDash(dash);
    Object.assign(ctx, { strokeStyle: colour, lineWidth: 2.5 }).stroke(new Path2D("M0 12H32"));
    ctx.setLineDash([]);
    drawArrow(ctx, 31, 12, 0, colour);
  });
}

function fillLegend() {
  const add = (text, draw, width = 24) => byId("legend").append(element("li", "", swatch(width, draw), text));
  const pair = (radii, chances) => (ctx) =>
    [0, 1].forEach((side) => drawTarget(ctx, 10 + 19 * side, 12, radii[side], { chance: chances[side] }));
  if (plan.wind?.speed) add(windText(), (ctx) => drawWind(ctx, 12, 12));
  if (heaviest > lightest) {
    const radii = [lightest, heaviest].map(targetRadius);
    add(`Weight ${formatAmount(lightest)} to ${formatAmount(heaviest)}`, pair(radii, [1, 1]), 40);
  }
  add("Chance seen 75%, 100%", pair([7, 7], [0.75, 1]), 40);
  for (const [skipped, title] of Object.entries(plan.reasons)) {
    const chance = skipped === "already_seen" ? 1 : 0;
    if (plan.targets.skipped.includes(skipped)) add(title, (ctx) => drawTarget(ctx, 12, 12, 6, { chance, skipped }));
  }
  add("Home", (ctx) => drawDepot(ctx, 12, 12, "H", MUTED));
  if (flights.some((flight) => flight.landing)) add("Landing", (ctx) => drawDepot(ctx, 12, 12, "L", MUTED));
  if (conflicts.length) add("Conflict", (ctx) => drawConflict(ctx, 12, 14));
  if (plan.hillshade) {
    const contours = new Path2D("M2 11Q12 0 22 9M2 20Q12 8 22 18");
    const draw = (ctx) => Object.assign(ctx, { strokeStyle: MUTED }).stroke(contours);
    add(`Contours ${formatDistance(plan.hillshade.interval)}`, draw);
  }
  const dashed = (style) => (ctx) => {
    ctx.rect(2, 4, 20, 16);
    strokeDashed(ctx, style);
  };
  if (limits.length) add("Operating area or radio range", dashed(LIMIT_STYLE));
  if (zones.some(({ obstacle }) => !obstacle)) add("Zone that is no obstacle", dashed(OPEN_ZONE_STYLE));
  if (zones.some(({ obstacle }) => obstacle)) {
    add("No-fly zone", (ctx) => {
      ctx.rect(2, 4, 20, 16);
      fillAndStroke(ctx, hatching(ctx), DANGER, 1.5);
    });
  }
}
