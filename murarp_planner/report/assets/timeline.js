// The time slider, which moves the fleet, and the start time, which turns plan times into times of day.

const PLAY_SECONDS = 30; // for the whole plan

const aircraft = flights
  .filter((flight) => flight.track.length)
  .map((flight) => {
    const nose = element("i");
    const body = element("div", "", nose, element("b", "", flight.number));
    body.style.setProperty("--colour", flight.colour);
    const icon = L.divIcon({ html: body, className: "aircraft", iconSize: [26, 26] });
    const marker = L.marker(toPlace(flight.track[0]), { icon, interactive: false, keyboard: false }).addTo(map);
    return { flight, marker, nose, state: document.querySelector(`[data-focus="${flight.number}"] .now`) };
  });

function stateText(flight, time) {
  if (time < flight.launch) return `Waits until ${planTime(flight.launch)}`;
  if (time >= Math.min(flight.times.at(-1), plan.endTime) - 0.01) return "Landed";
  const next = flight.visits.find(({ eta }) => eta > time);
  const left = flight.endurance - time + flight.launch;
  return `${formatTime(left)} left, to ${next ? next.target.name : "landing"}`;
}

// The direction of the next step that moves, or else of the last one that did.
function headingAt({ track }, index) {
  const moves = (point, at) => at > 0 && !point.equals(track[at - 1]);
  const ahead = track.findIndex((point, at) => at > index && moves(point, at));
  const end = ahead < 0 ? track.map(moves).lastIndexOf(true) : ahead;
  return end < 0 ? 0 : Math.atan2(track[end].y - track[end - 1].y, track[end].x - track[end - 1].x);
}

function moveFleet() {
  for (const { flight, marker, nose, state } of aircraft) {
    const { index, point } = positionAt(flight, view.time);
    marker.setLatLng(toPlace(point));
    // At the start, a marker at home would only hide the home.
    const waiting = !view.time && point.equals(flight.home);
    const opacity = view.focus && view.focus !== flight ? 0.3 : 1;
    marker.setOpacity(waiting ? 0 : opacity);
    nose.style.transform = `rotate(${headingAt(flight, index)}rad)`;
    state.textContent = view.time ? stateText(flight, view.time) : "";
  }
  byId("now").textContent = planTime(view.time);
  byId("time").setAttribute("aria-valuetext", planTime(view.time));
  repaint();
}

function setTime(time) {
  view.time = Math.min(time, plan.endTime);
  byId("time").value = view.time;
  moveFleet();
}

let playRequest = 0;

function pause() {
  cancelAnimationFrame(playRequest);
  playRequest = 0;
  byId("play").textContent = "Play";
}

function play() {
  const from = view.time < plan.endTime - 0.01 ? view.time : 0;
  const began = performance.now();
  const step = () => {
    setTime(from + ((performance.now() - began) / 1000 / PLAY_SECONDS) * plan.endTime);
    if (view.time < plan.endTime) playRequest = requestAnimationFrame(step);
    else pause();
  };
  byId("play").textContent = "Pause";
  step();
}

byId("time").max = plan.endTime;
byId("time").oninput = () => {
  pause();
  setTime(+byId("time").value);
};
byId("play").onclick = () => (playRequest ? pause() : play());
byId("start").oninput = () => {
  for (const span of document.querySelectorAll("[data-time]")) span.textContent = planTime(+span.dataset.time);
  const heading = byId("start").value ? "Time of day" : "After start";
  for (const span of document.querySelectorAll(".time-heading")) span.textContent = heading;
  map.closePopup();
  moveFleet();
};
setTime(0);
