// The live map: panning, zooming, picking a target or a UAV, and search.

const TOUCH_RADIUS = 20; // px
const MAX_FOUND = 6; // search results that are listed
const view = { focus: null, time: 0 }; // the flight that is chosen, and the slider's seconds

const map = L.map("map", {
  crs,
  zoomSnap: 0,
  minZoom: plan.geographic ? 1 : -22,
  maxZoom: plan.geographic ? 20 : 9,
  attributionControl: false,
});

function fit(points) {
  const { min, max } = boundsOf(points);
  map.fitBounds([toPlace(min), toPlace(max)], { padding: [36, 36], animate: false });
}

function addControl(position, content) {
  L.DomEvent.disableClickPropagation(content);
  Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
}

function addBackground() {
  const tiles = plan.baseMap && L.tileLayer(plan.baseMap.tiles, { maxZoom: 20, maxNativeZoom: 18, opacity: 0.75 });
  if (plan.hillshade) {
    L.imageOverlay(plan.hillshade.image, plan.hillshade.bounds, { pane: "tilePane", zIndex: 0 }).addTo(map);
  }
  if (tiles) {
    const box = Object.assign(element("input"), { type: "checkbox", checked: true });
    box.onchange = () => (box.checked ? tiles.addTo(map) : tiles.remove());
    addControl("bottomright", element("label", "plate", box, ` Base map ${plan.baseMap.credit}`));
    tiles.addTo(map);
  }
}

function addControls() {
  L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
  if (plan.polar) addControl("bottomright", element("div", "plate", "Local grid: north is not up everywhere"));
}

// The canvases move with the map, and are painted again when it rests. A new time changes only the trails' canvas.
const canvasLayer = (zIndex) => L.svgOverlay(element("canvas"), [[0, 0], [0, 0]], { zIndex });
const trailLayer = canvasLayer(0);
const planLayer = canvasLayer(1);
let painter = null; // null when the plan's canvas is out of date
let trailContext = null;
let paintRequest = 0;

function paintMap() {
  paintRequest = 0;
  const { x: width, y: height } = map.getSize();
  if (!width || !height) return;
  const focus = view.focus;
  const moving = view.time > 0;
  if (!painter || painter.focus !== focus || painter.moving !== moving) {
    const corner = map.getPixelBounds().min;
    const scale = 2 ** map.getZoom();
    const pixelRatio = Math.min(devicePixelRatio, 2);
    const contextOn = (layer) => contextFor(layer.setBounds(map.getBounds()).getElement(), width, height, pixelRatio);
    painter = new Painter(contextOn(planLayer), { width, height, scale, corner, focus, moving });
    painter.occupancy.cover(8, 18, 52, 96, TAKEN); // the zoom buttons
    painter.paint();
    trailContext = contextOn(trailLayer);
    trailLayer.getElement().style.zIndex = painter.crowded ? 2 : 0;
  }
  painter.trails(trailContext, view.time);
}

function repaint() {
  paintRequest ||= requestAnimationFrame(paintMap);
}

function setFocus(flight) {
  view.focus = flight;
  for (const button of document.querySelectorAll("[data-focus]")) {
    button.setAttribute("aria-pressed", +button.dataset.focus === flight?.number);
  }
  map.closePopup();
  fit(flight ? flightPoints(flight) : allPoints);
  moveFleet();
}

function describe(target) {
  const [north, east] = target.position;
  const place =
    plan.geographic || plan.polar
      ? `${north.toFixed(5)}, ${wrapLongitude(east).toFixed(5)}`
      : `x ${east.toFixed(1)} m, y ${north.toFixed(1)} m`;
  const passes = [...target.passes].sort((a, b) => a.eta - b.eta);
  const lines = [
    ...(target.name === target.id ? [] : [target.id]),
    `Weight ${formatAmount(target.weight)}, chance seen ${formatPercent(target.chance)}`,
    ...(target.skipped ? [`Skipped: ${plan.reasons[target.skipped]}`] : []),
    ...passes.map(({ flight, eta, order }) => `${planTime(eta)} ${flight.id}, visit ${order}`),
    place,
  ];
  return element("div", "card", element("bdi", "", target.name), ...lines.map((line) => element("div", "", line)));
}

function openTargets(some) {
  const content = element("div", "", ...some.map(describe));
  L.popup({ maxHeight: 260 }).setLatLng(toPlace(some[0].point)).setContent(content).openOn(map);
}

// Whether a polygon holds a point: a ray from it crosses an odd number of edges.
function contains(outline, { x, y }) {
  const crosses = (a, b) => a.y > y !== b.y > y && x < a.x + ((y - a.y) / (b.y - a.y)) * (b.x - a.x);
  return outline.filter((corner, at) => crosses(corner, outline.at(at - 1))).length % 2 === 1;
}

function openZones(point) {
  const card = ({ id, name, clearance, description }) => {
    const detail = `No-fly zone, clearance ${formatDistance(clearance)}. ${description}`;
    return element("div", "card", element("bdi", "", name ? `${name} (${id})` : id), element("div", "", detail));
  };
  const cards = zones.filter(({ outline }) => contains(outline, point)).map(card);
  if (cards.length) map.openPopup(element("div", "", ...cards), toPlace(point), { maxHeight: 260 });
}

// Targets too near each other to tap apart share a popup.
function pick({ latlng }) {
  const point = toPoint(latlng);
  const scale = 2 ** map.getZoom();
  const gap = (target) => target.point.distanceTo(point) * scale;
  const near = targets.filter((target) => gap(target) < TOUCH_RADIUS).sort((a, b) => gap(a) - gap(b));
  if (near.length) openTargets(near.filter((target) => target.point.distanceTo(near[0].point) * scale < 2));
  else openZones(point);
}

// Centres the map on a point, zoomed in until about 30 targets would be in view.
function goTo(point) {
  const { min, max } = boundsOf(allPoints);
  const closer = map.getBoundsZoom([toPlace(min), toPlace(max)]) + Math.max(1, Math.log2(targets.length / 30) / 2);
  map.setView(toPlace(point), Math.max(map.getZoom(), closer), { animate: false });
  byId("chart").scrollIntoView({ block: "nearest" });
}

function showTarget(target) {
  goTo(target.point);
  openTargets([target]);
}

function search() {
  const plain = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
  const wanted = plain(byId("search").value.trim());
  const found = wanted ? byWeight.filter(({ id, name }) => plain(`${id}\n${name}`).includes(wanted)) : [];
  const exact = ({ id, name }) => plain(id) === wanted || plain(name) === wanted;
  found.sort((a, b) => exact(b) - exact(a));
  const buttons = found.slice(0, MAX_FOUND).map((target) =>
    Object.assign(element("button", "", target.name), { onclick: () => showTarget(target) }),
  );
  const rest = found.length > MAX_FOUND ? `${found.length - MAX_FOUND} more` : "";
  byId("found").replaceChildren(...buttons, wanted && !found.length ? "No such target" : rest);
}

byId("whole").onclick = () => setFocus(null);
byId("search").oninput = search;
byId("search").onkeydown = ({ key }) => key === "Enter" && byId("found").querySelector("button")?.click();

document.addEventListener("click", (event) => {
  const data = event.target.closest("[data-target], [data-focus], [data-conflict]")?.dataset;
  if (!data) return;
  event.preventDefault();
  if (data.target) showTarget(targets[data.target]);
  if (data.focus) setFocus(view.focus?.number === +data.focus ? null : flights[data.focus - 1]);
  if (data.conflict) {
    setTime(conflicts[data.conflict].time);
    goTo(conflicts[data.conflict].point);
  }
});

fillLegend();
for (const flight of flights.filter(({ track }) => track.length)) {
  document.querySelector(`[data-focus="${flight.number}"] .name`).append(routeSwatch(flight));
}
fit(allPoints);
addBackground();
addControls();
map.addLayer(trailLayer).addLayer(planLayer).on("click", pick);
map.on("moveend resize", () => {
  painter = null;
  repaint();
});
new ResizeObserver(() => map.invalidateSize()).observe(byId("map"));
