// The fixed maps of the team sheets and of the printed overview. Each is painted only when it is needed.

const hillshade = plan.hillshade && Object.assign(new Image(), { src: plan.hillshade.image });
const sheetMaps = [...document.querySelectorAll("canvas[data-flight]")];

function drawScaleBar(painter) {
  const { ctx, width, height } = painter;
  const perPixel = metresPerUnit(painter.pointAt(width / 2, height / 2)) / painter.scale;
  const length = roundStep(50 * perPixel);
  const bar = new Path2D(`M12 ${height - 17}v6h${length / perPixel}v-6`);
  Object.assign(ctx, { strokeStyle: INK, lineWidth: 1.5 }).stroke(bar);
  haloText(ctx, formatDistance(length), 17, height - 21);
}

function paintFixedMap(canvas, width, height, focus) {
  if (canvas.width) return; // it is painted already
  const bounds = boundsOf(focus ? flightPoints(focus) : allPoints);
  const scale = Math.min((width - 70) / bounds.getSize().x, (height - 70) / bounds.getSize().y);
  const corner = bounds.getCenter().multiplyBy(scale).subtract([width / 2, height / 2]);
  const ctx = contextFor(canvas, width, height, sheetMaps.length > 50 ? 1.25 : 2);
  const painter = new Painter(ctx, { width, height, scale, corner, focus });
  // Paper cannot be zoomed, so the visits' numbers need the space.
  if (focus) painter.symbolScale = Math.min(painter.symbolScale, 0.6);
  if (hillshade) {
    const { min, max } = L.bounds(plan.hillshade.bounds.map((place) => painter.toPixel(toPoint(place))));
    ctx.drawImage(hillshade, min.x, min.y, max.x - min.x, max.y - min.y);
  }
  painter.occupancy.cover(0, height - 30, 140, 30, TAKEN); // the scale bar
  if (plan.wind?.speed) painter.occupancy.cover(width - 180, height - 30, 180, 30, TAKEN);
  painter.paint();
  drawScaleBar(painter);
  if (plan.wind?.speed) {
    drawWind(ctx, width - 18, height - 18);
    haloText(ctx, windText(), width - 34, height - 18, { align: "right" });
  }
}

const paintSheetMap = (canvas) => paintFixedMap(canvas, 540, 380, flights[canvas.dataset.flight - 1]);

const watcher = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && paintSheetMap(entry.target.querySelector("canvas"))),
  { rootMargin: "800px" },
);
addEventListener("load", () => sheetMaps.forEach((canvas) => watcher.observe(canvas.closest(".sheet"))));

function printSheet(sheet) {
  document.querySelector(".chosen")?.classList.remove("chosen");
  sheet?.classList.add("chosen");
  document.body.classList.toggle("one-sheet", Boolean(sheet));
  print();
}

addEventListener("beforeprint", () => {
  const chosen = document.querySelector(".one-sheet .chosen canvas");
  (chosen ? [chosen] : sheetMaps).forEach(paintSheetMap);
  paintFixedMap(byId("paper-map"), 840, 640, null);
  byId("more-alerts")?.setAttribute("open", "");
});
addEventListener("afterprint", () => document.body.classList.remove("one-sheet"));

byId("print").onclick = () => printSheet(null);
for (const button of document.querySelectorAll("[data-print]")) {
  button.onclick = () => printSheet(button.closest(".sheet"));
}
