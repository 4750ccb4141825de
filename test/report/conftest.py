"""A small planned scenario, and real Chromium to open its report in."""

import os
import shutil
from dataclasses import replace

import pytest

import murarp_planner as mp
from murarp_planner.report.results import write_results

PLACES = {"school": (3000, 500, 9), "clinic": (2500, 3000, 5), "bridge": (-2000, 2000, 1), "island": (30_000, 0, 4)}
# The browser may reach nothing but the tests' own server.
OFFLINE = (
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--no-proxy-server",
)


@pytest.fixture(scope="session")
def scenario():
    fleet = (
        mp.Uav("alpha", mp.Point(0, 0), 20, 100, 700, 0.2, reserve=0.1),
        mp.Uav("bravo", mp.Point(-3000, 0), 15, 0, 400, 0.1, type="multirotor"),
    )
    return mp.Scenario(fleet, tuple(mp.Target(name, mp.Point(x, y), w) for name, (x, y, w) in PLACES.items()))


@pytest.fixture(scope="session")
def plan(scenario):
    return mp.plan(scenario, iterations=200, workers=1)


@pytest.fixture(scope="module")
def browser():
    """It ends with the module, since Playwright's event loop would get in the way of other tests' loops."""
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not path and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    assert path, "CI must install Chromium"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=OFFLINE) as chromium:
        yield chromium


@pytest.fixture
def open_report(browser, scenario, plan, tmp_path):
    """Write a report and open it. The test fails if a script fails, or if the page loads anything unasked."""
    faults = []
    pages = []

    def open_it(scenario=scenario, plan=plan, *, origin=None, title="", base_map=None, **device):
        if origin:
            scenario = replace(scenario, origin=origin)
            plan = replace(plan, origin=origin)
        write_results(scenario, plan, tmp_path, title=title, base_map=base_map)
        address = (tmp_path / "report.html").as_uri()
        page = browser.new_page(**{"viewport": {"width": 1280, "height": 800}, "offline": not base_map} | device)
        page.set_default_timeout(240_000)  # ms; a busy machine is no failure
        pages.append(page)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        if not base_map:
            page.on("console", lambda message: message.type == "error" and faults.append(message.text))
            page.on("request", lambda request: request.url.startswith((address, "data:")) or faults.append(request.url))
        page.goto(address)
        return page

    yield open_it
    for page in pages:
        page.close()
    assert not faults
