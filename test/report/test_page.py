"""The report in a real browser."""

import functools
import io
import re
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image

import murarp_planner as mp
from murarp_planner.deconfliction.schedule import delayed
from murarp_planner.formats.export.wording import format_time
from murarp_planner.geometry.trajectory import route_at
from murarp_planner.model.plan import Conflict
from murarp_planner.report.base_map import BaseMap

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

ORIGINS = {
    "local": None,
    "wgs84": mp.GeoPoint(37, 137),
    "antimeridian": mp.GeoPoint(-17, 179.99),
    "far north": mp.GeoPoint(78, 15),
    "pole": mp.GeoPoint(-89.99, 0),
}
ALPHA_BLUE = (0x00, 0x72, 0xB2)


def settle(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def slide_to(page, seconds):
    page.locator("#time").evaluate("(s, t) => { s.value = t; s.dispatchEvent(new Event('input')) }", seconds)
    settle(page)


def centre(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def metres_per_pixel(page):
    bar = page.locator(".leaflet-control-scale-line")
    value, unit = bar.inner_text().split()
    return float(value) * (1000 if unit == "km" else 1) / bar.bounding_box()["width"]


def pixels(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), int)


def painted(locator, colour):
    return (np.abs(pixels(locator) - colour).max(axis=2) < 20).sum()


def cells(rows):
    return [text.split("\t") for text in rows.all_inner_texts()]


@pytest.mark.parametrize("origin", ORIGINS.values(), ids=ORIGINS)
def test_the_slider_moves_a_uav_as_far_as_the_scale_bar_says_and_onto_its_target(open_report, plan, origin):
    page = open_report(origin=origin)
    route = plan.route("alpha")
    page.click("[data-focus='1']")
    marker = page.locator(".aircraft").first
    visit = route.waypoints[1]
    settle(page)
    assert painted(page.locator("#map"), ALPHA_BLUE) > 1000
    start = centre(marker)
    for time in (route.duration * 0.6, visit.eta):
        slide_to(page, time)
        there = route_at(route, time)
        flown = (centre(marker) - start) * (1, -1) * metres_per_pixel(page)
        assert flown == pytest.approx([there.x[0], there.y[0]], abs=60)
    page.mouse.click(*centre(marker))
    expect(page.locator(".card")).to_contain_text(f"{format_time(visit.eta)} alpha, visit 1")
    expect(page.locator(".card bdi")).to_have_text(visit.target)


def test_the_map_pans_zooms_and_plays(open_report):
    page = open_report()
    slide_to(page, 100)
    marker = page.locator(".aircraft").first
    scale = metres_per_pixel(page)
    before = centre(marker)
    page.mouse.move(500, 200)
    page.mouse.down()
    page.mouse.move(560, 240, steps=3)
    assert centre(marker) - before == pytest.approx([60, 40], abs=1)
    page.wait_for_timeout(100)  # a drag that has come to rest does not glide on
    page.mouse.up()
    page.evaluate("() => { map.once('zoomend', () => (window.zoomed = true)) }")
    page.click(".leaflet-control-zoom-in")
    page.wait_for_function("window.zoomed")
    assert metres_per_pixel(page) == pytest.approx(scale / 2, rel=0.03)
    page.click("#play")
    page.wait_for_function("byId('time').value > 110")


def test_a_sheet_lists_the_visits_in_order_with_times_and_endurance_even_without_scripts(open_report, plan):
    page = open_report(java_script_enabled=False)
    route = plan.route("alpha")
    names = ["Launch", *route.visits, "Landing"]
    expected = [
        [name, format_time(at.eta), format_time(700 - at.eta)] for name, at in zip(names, route.waypoints, strict=True)
    ]
    rows = cells(page.locator("#sheet-1 tbody tr"))
    assert [[row[1].removesuffix(" again"), *row[2:4]] for row in rows] == expected


def test_a_sheet_gives_compass_tracks_and_a_landing_on_empty_is_flagged(open_report, scenario):
    plane = replace(scenario.fleet[0], takeoff_heading=0, landing_heading=np.pi / 2, reserve=0, endurance=1000)
    changed = mp.Scenario([plane], scenario.targets[:1])
    plan = mp.plan(changed, iterations=50, workers=1)
    page = open_report(changed, plan)
    expect(page.locator("#sheet-1 dl")).to_contain_text("Take-off track090° gridLanding track000° grid")
    assert page.locator(".flag").count() == 0
    page = open_report(replace(changed, fleet=[replace(plane, endurance=plan.routes[0].duration + 1)]), plan)
    expect(page.locator("#fleet .flag")).to_have_text("no reserve")


def test_a_start_time_turns_plan_times_into_times_of_day(open_report, plan):
    page = open_report()
    expect(page.locator("#sheet-1 thead")).to_contain_text("After start")
    page.fill("#start", "23:59")
    expect(page.locator("#sheet-1 thead")).to_contain_text("Time of day")
    launch, *_, landing = cells(page.locator("#sheet-1 tbody tr"))
    assert (launch[2], landing[2]) == ("23:59:00", f"0{format_time(plan.route('alpha').duration - 60)} +1 d")


def test_a_skipped_target_is_listed_with_its_reason_and_found_on_the_map(open_report, plan):
    outcomes = (*plan.targets[:3], replace(plan.targets[3], skipped=mp.SkipReason.OUT_OF_REACH))
    page = open_report(plan=replace(plan, targets=outcomes), origin=ORIGINS["antimeridian"])
    page.locator(".group", has_text="Out of reach: 1 target, weight 4").get_by_text("island").click()
    expect(page.locator(".card")).to_be_in_viewport()
    expect(page.locator(".card")).to_contain_text(re.compile(r"Skipped: Out of reach-16\.9998\d, -179\.728"))


def test_users_text_stays_text_everywhere(open_report, scenario):
    name = """</script><!--<img src=x onerror=alert(1)>"'&amp;$title\u2028七尾"""
    fleet = (replace(scenario.fleet[0], id=name), replace(scenario.fleet[1], id=f"{name}2", endurance=1))
    targets = [replace(target, id=f"{name}{target.id}", name=name) for target in scenario.targets]
    zone = mp.NoFlyZone(id=name, center=mp.Point(0, -4000), radius=500)
    named = mp.Scenario(fleet, targets, no_fly_zones=[zone], origin=ORIGINS["wgs84"])
    plan = mp.plan(named, iterations=50, workers=1)
    idle = replace(plan.routes[1], status=mp.RouteStatus.GROUNDED, reason=name)
    plan = replace(plan, routes=(plan.routes[0], idle), warnings=(f"{name}: x",))
    page = open_report(named, plan, title=name)
    slide_to(page, 1)
    page.fill("#search", "SCHOOL")
    page.press("#search", "Enter")
    places = (
        "h1",
        "#alerts",
        "#fleet",
        ".now",
        "#found",
        ".card",
        "#skipped",
        "#sheet-1 h3",
        "#sheet-1 tbody",
        ".stays",
    )
    for place in places:
        assert name in page.locator(place).first.text_content(), place
    assert page.locator("img").count() == 0


def test_alarms_conflicts_and_delays_are_on_the_first_screen_and_on_the_sheets(open_report, plan):
    alarm = replace(plan.routes[0], status=mp.RouteStatus.ALARM, reason="short by 40 s")
    troubled = replace(
        plan,
        routes=(alarm, delayed(plan.routes[1], 45)),
        conflicts=(Conflict("alpha", "bravo", 65, 70, 1200, 300, 120),),
        warnings=tuple(f"note {number}" for number in range(30)),
    )
    page = open_report(plan=troubled)
    urgent = page.locator("#alerts [role=alert]")
    expect(urgent).to_contain_text(
        ["alpha: short by 40 s", "from 0:01:05 to 0:01:10 after the start, at x 1,200 m, y 300 m"]
    )
    expect(urgent.last).to_be_in_viewport()
    expect(page.locator("#time")).to_be_in_viewport()
    expect(page.locator("#alerts")).to_contain_text("note 29")
    assert [page.locator(f"#sheet-{number} [role=alert]").count() for number in (1, 2)] == [2, 1]
    expect(page.locator("#fleet")).to_contain_text("wait 0:00:45")
    expect(page.locator("#sheet-2 dl")).to_contain_text("0:00:45 wait for separation")
    slide_to(page, 44)
    expect(page.locator(".now").last).to_have_text("Waits until 0:00:45")
    page.locator("#alerts").get_by_text("Show on the map").click()
    expect(page.locator("#now")).to_have_text("0:01:05")
    expect(page.locator(".now").last).to_contain_text("0:06:20 left")


def test_long_warnings_leave_the_map_in_view_and_open_on_a_tap_and_on_paper(open_report, plan):
    page = open_report(plan=replace(plan, warnings=tuple(f"{number} {'word ' * 150}" for number in range(3))))
    expect(page.locator("#time")).to_be_in_viewport()
    first = page.locator("#alerts p").first
    last = page.locator("#alerts p").last
    line = first.bounding_box()["height"]
    first.click()
    assert first.bounding_box()["height"] > 2 * line
    page.emulate_media(media="print")
    assert last.bounding_box()["height"] > 1.5 * line


def test_a_sheet_says_when_a_straight_return_would_cross_a_zone(open_report, scenario):
    assert not open_report().locator(".return").count()
    zone = mp.NoFlyZone(id="<mast>", center=mp.Point(1500, 250), radius=200)
    scenario = replace(scenario, fleet=scenario.fleet[:1], no_fly_zones=[zone])
    page = open_report(scenario, mp.plan(scenario, iterations=50, workers=1))
    assert "it would cross <mast> if begun from " in page.locator("#sheet-1 .return").text_content()


def test_a_tap_names_the_zone_under_it(open_report, scenario):
    corners = [(10, -4), (20, -4), (20, -2), (12, -2), (12, 4), (10, 4)]
    zone = mp.NoFlyZone(id="corridor", polygon=[mp.Point(1000 * x, 1000 * y) for x, y in corners], clearance=30)
    page = open_report(replace(scenario, no_fly_zones=[zone]))
    corner = page.locator("#map").bounding_box()
    card = "corridorNo-fly zone, clearance 30 m. Closed at every height. No UAV can reach it."
    for (x, y), cards in (((16_000, 1000), []), ((16_000, -3000), [card])):
        pixel = page.evaluate(f"map.latLngToContainerPoint([{y}, {x}])")
        page.mouse.click(corner["x"] + pixel["x"], corner["y"] + pixel["y"])
        assert page.locator(".card").all_text_contents() == cards


@pytest.mark.parametrize("size", [(768, 1024), (1024, 768), (390, 800)])
def test_a_touch_screen_needs_no_sideways_scrolling_and_has_large_controls(open_report, size):
    page = open_report(viewport={"width": size[0], "height": size[1]}, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    heights = page.locator("button, input, .leaflet-bar a").evaluate_all("all => all.map((one) => one.offsetHeight)")
    assert min(heights) >= 44
    page.tap("[data-focus='2']")
    expect(page.locator("[data-focus='2']")).to_have_attribute("aria-pressed", "true")


def test_printing_gives_each_team_a_page_with_its_map(open_report):
    def pages():
        return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))

    page = open_report()
    assert pages() == 3
    page.evaluate("window.print = () => {}")
    page.click("[data-print='1']")
    page.emulate_media(media="print")
    assert painted(page.locator("#sheet-1 canvas"), ALPHA_BLUE) > 300
    assert pages() == 1


def test_a_plan_with_no_target_and_no_flight_still_has_a_page(open_report, scenario):
    empty = mp.Scenario(scenario.fleet[:1], ())
    page = open_report(empty, mp.plan(empty, iterations=1, workers=1), origin=ORIGINS["wgs84"])
    page.click("#play")
    expect(page.locator("#alerts")).to_contain_text("No target is visited")
    expect(page.locator("#sheets")).to_contain_text("alpha stays on the ground")


def test_5000_targets_are_all_listed_and_found_but_add_no_element_to_the_map(open_report, scenario, plan):
    places = np.random.default_rng(0).uniform(-20_000, 20_000, (5000, 2))
    extra = tuple(mp.Target(f"site-{index}", mp.Point(*place), index) for index, place in enumerate(places))
    outcomes = tuple(mp.TargetOutcome(target.id, 0, 0, mp.SkipReason.NOT_WORTH_IT) for target in extra)
    page = open_report(
        replace(scenario, targets=scenario.targets + extra), replace(plan, targets=plan.targets + outcomes)
    )
    assert page.locator("#map *").count() < 60
    listed = page.evaluate("[...document.querySelectorAll('#skipped a')].map((link) => link.textContent)")
    assert [name for name in listed if "site" in name] == [target.id for target in reversed(extra)]
    page.fill("#search", "site-12")
    page.press("#search", "Enter")
    expect(page.locator(".card bdi").first).to_have_text("site-12")


@functools.cache
def green_tile():
    content = io.BytesIO()
    Image.new("RGB", (256, 256), (0, 255, 0)).save(content, "PNG")
    return content.getvalue()


@pytest.fixture
def tile_server():
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(green_tile())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield server
        server.shutdown()


def test_a_base_map_comes_from_the_server_or_folder_given_and_can_be_switched_off(open_report, tile_server, tmp_path):
    def green():
        red, green, _ = np.moveaxis(pixels(page.locator("#map")), 2, 0)
        return (green - red > 100).mean()

    tiles = BaseMap(f"http://127.0.0.1:{tile_server.server_port}/{{z}}/{{x}}/{{y}}.png", "<b>Our office</b>")
    page = open_report(origin=ORIGINS["antimeridian"], base_map=tiles)
    expect(page.locator(".leaflet-tile").last).to_have_css("opacity", "1")
    assert green() > 0.8
    columns = {(int(z), int(x)) for z, x in (path.split("/")[1:3] for path in tile_server.asked)}
    zoom = min(columns)[0]
    assert {(zoom, 0), (zoom, 2**zoom - 1)} <= columns
    page.get_by_label("Base map <b>Our office</b>").uncheck()
    assert green() < 0.01

    for path in tile_server.asked:
        (tmp_path / f"tiles{path}").parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"tiles{path}").write_bytes(green_tile())
    page = open_report(origin=ORIGINS["antimeridian"], base_map=BaseMap("tiles/{z}/{x}/{y}.png"))
    expect(page.locator(".leaflet-tile").last).to_have_css("opacity", "1")
    assert green() > 0.8


def test_a_local_scenario_says_that_it_can_have_no_base_map(open_report):
    page = open_report(base_map=BaseMap("tiles/{z}/{x}/{y}.png"))
    expect(page.locator("#alerts")).to_contain_text("The base map is left out")
    assert page.locator(".leaflet-tile").count() == 0
