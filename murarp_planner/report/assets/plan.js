// The plan's data from map_data.py, projected once, and the helpers that the other scripts share.
// Users' text is only ever set as text, never as HTML.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);
const crs = plan.geographic ? L.CRS.EPSG3857 : L.CRS.Simple;

// A place is [north, east], in degrees or metres. A point is in pixels at zoom 0, so a view only scales and shifts it.
const toPoint = (place) => crs.latLngToPoint(L.latLng(place), 0);
const toPlace = (point) => crs.pointToLatLng(point, 0);

const unpack = (text) => new Float64Array(Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)).buffer);
const pairs = (values) => Array.from({ length: values.length / 2 }, (_, at) => [values[2 * at], values[2 * at + 1]]);

const places = pairs(unpack(plan.targets.place));
const heaviest = plan.targets.weight.reduce((a, b) => Math.max(a, b), 0);
const lightest = plan.targets.weight.reduce((a, b) => Math.min(a, b), heaviest);
const targets = plan.targets.id.map((id, index) => ({
  id,
  name: plan.targets.name[index] || id,
  point: toPoint(places[index]),
  position: (plan.targets.degrees || places)[index],
  weight: plan.targets.weight[index],
  chance: plan.targets.chance[index],
  skipped: plan.targets.skipped[index],
  passes: [],
}));
const byWeight = [...targets].sort((a, b) => b.weight - a.weight);

const DASHES = [[], [9, 4], [2, 5], [12, 4, 2, 4]];
// The second three of the six colours can look like the first three to a colour-blind reader, so their dashes differ.
const dashOf = (index) => DASHES[Math.floor((index + 3) / 6) % DASHES.length];
const flights = plan.flights.map((flight, index) => ({
  ...flight,
  dash: dashOf(index),
  home: toPoint(flight.home),
  landing: flight.landing && toPoint(flight.landing),
  times: unpack(flight.times),
  track: pairs(unpack(flight.track)).map(toPoint),
  visits: flight.visits.map(([target, eta]) => ({ target: targets[target], eta })),
}));
for (const flight of flights) {
  flight.visits.forEach(({ target, eta }, index) => target.passes.push({ flight, eta, order: index + 1 }));
}

const zones = plan.zones.map((zone) => ({ ...zone, outline: zone.outline.map(toPoint) }));
const limits = plan.limits.map((limit) => ({ ...limit, outline: limit.outline.map(toPoint) }));
const conflicts = plan.conflicts.map(({ place, time }) => ({ point: toPoint(place), time }));

const flightPoints = (flight) => [flight.home, ...flight.track];
const allPoints = [...targets.map((target) => target.point), ...flights.flatMap(flightPoints)];

// Never smaller than a few metres, so that a lone point has a scale.
function boundsOf(points) {
  const bounds = L.bounds(points);
  const centre = bounds.getCenter();
  const least = plan.geographic ? 1e-3 : 2;
  return bounds.extend(centre.subtract([least, least])).extend(centre.add([least, least]));
}

function metresPerUnit(point) {
  const step = 1e-4;
  return crs.distance(toPlace(point), toPlace(point.add([step, 0]))) / step;
}

// The index of the last sample at or before `time`, and the point that the UAV has reached.
function positionAt(flight, time) {
  const { times, track } = flight;
  let index = 0;
  let end = times.length - 1;
  while (index < end) {
    const middle = (index + end + 1) >> 1;
    if (times[middle] <= time) index = middle;
    else end = middle - 1;
  }
  const next = Math.min(index + 1, times.length - 1);
  const share = Math.max(0, (time - times[index]) / (times[next] - times[index] || Infinity));
  return { index, point: track[index].add(track[next].subtract(track[index]).multiplyBy(share)) };
}

function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function formatTime(seconds) {
  const whole = Math.round(Math.abs(seconds));
  const two = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  const sign = seconds < 0 && whole ? "-" : "";
  return `${sign}${Math.floor(whole / 3600)}:${two(whole / 60)}:${two(whole)}`;
}

// A time of the plan: after its start, or the time of day once the start has been entered.
function planTime(seconds) {
  if (!byId("start").value) return formatTime(seconds);
  const since = Math.round(byId("start").valueAsNumber / 1000 + seconds);
  const days = Math.floor(since / 86400);
  return formatTime(since % 86400).padStart(8, "0") + (days ? ` +${days} d` : "");
}

// Only a certainty is shown as 100%.
function formatPercent(share) {
  if (share > 0.99 && share < 1 - 1e-12) return `${(100 * Math.min(share, 0.999)).toFixed(1)}%`;
  return `${Math.round(100 * share)}%`;
}

function formatAmount(value) {
  return value >= 1000 ? Math.round(value).toLocaleString("en") : String(+value.toPrecision(4));
}

const formatDistance = (value) => (value >= 1000 ? `${formatAmount(value / 1000)} km` : `${formatAmount(value)} m`);
const wrapLongitude = (degrees) => L.Util.wrapNum(degrees, [-180, 180], true);

// The smallest of 1, 2, 5, 10, 20 ... (and their tenths) that is at least `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}
