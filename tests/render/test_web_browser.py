"""The page in headless Chromium."""
import base64
import io
import json
import os
import re
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs

import numpy as np
import pytest
from PIL import Image
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import Select, WebDriverWait

from support import pictures, rasters, scenery, surveys
from support.heightmap import WATER, write_heightmap
from support.programs import PATIENCE_S, ROOT, convert, prep, viewer
from support.region import SOUTH, WEST, at, hills

X, Y = 155000, 463000
SIZE = (720, 520)


def launch(*flags):
    if not shutil.which("chromedriver"):
        pytest.skip("chromedriver is not installed")
    options = webdriver.ChromeOptions()
    for flag in (
        "--headless",
        "--use-angle=swiftshader",
        "--enable-unsafe-swiftshader",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-dev-shm-usage",
        *flags,
        *["--no-sandbox"] * (os.geteuid() == 0),
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    options.set_capability("timeouts", dict.fromkeys(["script", "pageLoad"], 1000 * PATIENCE_S))
    browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    # The page picks its quality by the time that frames take. By this clock each takes 100 ms.
    clock = "{ let ms = 0; performance.now = () => (ms += 100); }"
    browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": clock})
    return browser


class Page:
    def __init__(self, driver, host=None):
        self.driver, self.host = driver, host

    def open(self, heightmap, *options, size=SIZE, is_phone=False, fragment="", path="map.html"):
        viewer(heightmap, "--html", path, *options)
        self.driver.get("about:blank")
        self.driver.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride",
            {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": is_phone},
        )
        self.driver.get((f"{self.host}/{path}" if self.host else Path(path).resolve().as_uri()) + fragment)
        self.wait("document.body.dataset.state === 'ready' || document.body.dataset.state === 'failed'")

    def wait(self, condition):
        WebDriverWait(self.driver, PATIENCE_S, 0.05).until(
            lambda driver: driver.execute_script(f"return {condition}")
        )

    def element(self, name):
        return self.driver.find_element("id", name)

    def mouse(self, kind, x, y, **more):
        self.driver.execute_cdp_cmd(
            "Input.dispatchMouseEvent", {"type": f"mouse{kind}", "x": x, "y": y, **more}
        )

    def drag(self, button, start, end):
        held = {"button": button, "buttons": 1 if button == "left" else 2}
        self.mouse("Pressed", *start, **held)
        self.mouse("Moved", *end, **held)
        self.mouse("Released", *end, button=button)

    def touch(self, *steps):
        for kind, points in zip(
            ["touchStart"] + ["touchMove"] * (len(steps) - 1) + ["touchEnd"], [*steps, []]
        ):
            self.driver.execute_cdp_cmd(
                "Input.dispatchTouchEvent",
                {"type": kind, "touchPoints": [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(points)]},
            )

    def pick(self, x, y):
        self.mouse("Moved", x, y)
        return [float(number) for number in re.findall(r"-?\d+\.\d+", self.element("cursor").text)]

    def view_after(self, action):
        before = self.driver.execute_script("return location.hash")
        action()
        self.wait(f"location.hash !== {json.dumps(before)} && document.body.dataset.state === 'ready'")
        fields = parse_qs(self.driver.execute_script("return location.hash")[1:])
        return {name: value[0] for name, value in fields.items()}

    def picture(self):
        url = self.driver.execute_script("return document.getElementById('view').toDataURL()")
        return np.array(Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))).convert("RGB"), float)


@pytest.fixture(scope="module")
def driver():
    with launch() as browser:
        yield browser


@pytest.fixture
def page(driver):
    yield Page(driver)
    assert [
        entry
        for entry in driver.get_log("browser")
        if entry["level"] == "SEVERE" or "GL_INVALID" in entry["message"]
    ] == []
    events = [json.loads(entry["message"])["message"] for entry in driver.get_log("performance")]
    urls = [
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
    ]
    assert urls and all(
        url.endswith("/map.html") or url.startswith(("data:", "blob:", "about:", "chrome")) for url in urls
    ), urls


@pytest.mark.parametrize("levels", [65535, 255, 3])
def test_picked_heights_match_the_heightmap_with_all_bits(page, levels):
    heights = rasters.hills(120, 160) + (
        np.random.default_rng(1).normal(0, 0.01, (120, 160)) if levels > 255 else 0
    )
    heights[0, 0] = 2000 if levels > 255 else 30
    step = np.ptp(heights) / levels
    heightmap = write_heightmap("map.png", np.round((heights - heights.min()) / step) * step, cell=10)
    page.open("map.png", "--top")
    for x, y in np.random.default_rng(2).integers((150, 110), (570, 290), (12, 2)).tolist():
        east, north, height_m = page.pick(x, y)
        assert height_m == pytest.approx(pictures.surface_at(heightmap, east, north), abs=0.015)
    assert page.pick(360, 260)[:2] == pytest.approx([X + 800, Y + 600], abs=0.1)


@pytest.mark.parametrize(
    "options",
    [
        (),
        (
            "--sun",
            "160,20",
            "--ramp",
            "terrain",
            "--exaggeration",
            2,
            "--drape",
            "drape.png",
            "--drape-repeat",
            20,
        ),
    ],
)
def test_it_looks_like_the_desktop(page, town, options):
    convert(town.tiles, "--bbox", "80950,454750,81200,454980")
    Image.fromarray(np.random.default_rng(3).integers(60, 200, (8, 8, 3), np.uint8)).save("drape.png")
    view = ["--eye", "81000,454650,150", "--look-at", "81075,454860,0", "--style", "survey", *options]
    page.open("out.png", *view, size=(400, 300))
    assert (
        np.abs(
            page.picture() - pictures.screenshot("out.png", *view, "--size", "400x300", "--samples", 8)
        ).mean()
        < 2
    )


def test_a_long_trench_is_seen_to_its_end(page):
    _, eye, target = pictures.write_trench("map.png", 16, 8000)
    view = ["--eye", eye, "--look-at", target, "--fov", 0.1]
    page.open("map.png", *view, size=(60, 40))
    page.driver.execute_script(
        "view.dispatchEvent(new PointerEvent('pointermove', {clientX: 30, clientY: 20}))"
    )
    picked = re.findall(r"\d+\.\d+", page.element("cursor").get_attribute("textContent"))
    assert list(map(float, picked)) == pytest.approx(target, abs=0.05)
    desktop = pictures.screenshot("map.png", *view, "--size", "60x40", "--samples", 8)
    assert np.abs(page.picture() - desktop)[:, 28:32].mean() < 4


def test_the_mouse_moves_the_camera_and_the_address_restores_it(page):
    write_heightmap("map.png", rasters.hills(120, 160))
    page.open("map.png")
    first = page.picture()
    assert page.view_after(lambda: page.drag("left", (360, 200), (440, 200)))["heading"] == "34"
    assert np.abs(page.picture() - first).mean() > 3
    grabbed = page.pick(350, 220)
    panned = page.view_after(lambda: page.drag("right", (350, 220), (390, 240)))
    assert page.pick(390, 240) == pytest.approx(grabbed, abs=0.05)
    zoomed = page.view_after(lambda: page.mouse("Wheel", 390, 240, deltaX=0, deltaY=-300))
    assert float(zoomed["distance"]) < 0.7 * float(panned["distance"])
    assert page.pick(390, 240) == pytest.approx(grabbed, abs=0.05)
    assert page.view_after(lambda: Select(page.element("ramp")).select_by_value("grey"))["ramp"] == "grey"
    assert page.view_after(lambda: page.element("altitude").send_keys("\ue014"))["sun"] == "252,33"
    assert (
        page.view_after(lambda: page.element("exaggeration").send_keys("\ue014"))["exaggeration"] == "1.189"
    )
    moved = page.picture()
    page.open("map.png", fragment=page.driver.execute_script("return location.hash"))
    assert np.abs(page.picture() - moved).mean() < 0.5


def test_touch_on_a_phone_and_fewer_pixels_while_moving(page):
    write_heightmap("map.png", rasters.hills(120, 160))
    page.open(
        "map.png", size=(390, 700), is_phone=True, fragment="#pitch=NaN&distance=1e999&at=1&ramp=%3Cb%3E"
    )
    assert page.driver.execute_script("return document.documentElement.scrollWidth") == 390
    page.driver.execute_script(
        "window.widths = []; new MutationObserver(() => widths.push(view.width))"
        ".observe(view, {attributes: true})"
    )
    turned = page.view_after(lambda: page.touch([(200, 300)], [(240, 300)]))
    assert turned["heading"] == "24" and turned["pitch"] == "-42"
    pinched = page.view_after(lambda: page.touch([(170, 350), (220, 350)], [(145, 350), (245, 350)]))
    assert float(pinched["distance"]) == pytest.approx(float(turned["distance"]) / 2, rel=0.1)
    widths = page.driver.execute_script("return widths")
    assert min(widths) < 300 and widths[-1] == 390


KEEPS_A_HANDLE = """{
  const getContext = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (...call) {
    const gl = getContext.apply(this, call);
    window.context = gl.getExtension('WEBGL_lose_context');
    window.losses = 0;
    this.addEventListener('webglcontextlost', () => losses++);
    %s
    return gl;
  };
}"""
COMES_BACK = "this.addEventListener('webglcontextlost', () => setTimeout(() => context.restoreContext()));"


@contextmanager
def context_at_hand(page, script=""):
    """`context` can be lost and restored. `script` runs when the page has just got it."""
    added = page.driver.execute_cdp_cmd(
        "Page.addScriptToEvaluateOnNewDocument", {"source": KEEPS_A_HANDLE % script}
    )
    try:
        yield
    finally:
        page.driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", added)


def write_draped_map():
    mask = np.zeros((120, 160))
    mask[40:60] = WATER
    write_heightmap("map.png", rasters.hills(120, 160), mask=mask)
    Image.fromarray(np.random.default_rng(3).integers(60, 200, (8, 8, 4), np.uint8)).save("drape.png")
    return "map.png", "--drape", "drape.png"


def test_a_lost_context_comes_back_with_the_same_view_and_settings(page):
    with context_at_hand(page):
        page.open(*write_draped_map())
    page.view_after(lambda: page.drag("left", (360, 200), (440, 200)))
    page.view_after(lambda: Select(page.element("ramp")).select_by_value("terrain"))
    page.view_after(lambda: page.element("exaggeration").send_keys("\ue014"))
    page.view_after(lambda: page.element("altitude").send_keys("\ue014"))
    before, picked = page.picture(), page.pick(350, 220)
    for losses in (1, 2):
        page.driver.execute_script("context.loseContext()")
        page.wait(f"losses === {losses}")
        assert "stopped drawing" in page.element("message").text and page.pick(360, 180) == []
        page.driver.execute_script("context.restoreContext()")
        page.wait("document.body.dataset.state === 'ready'")
        assert np.array_equal(page.picture(), before) and page.pick(350, 220) == picked
        assert not page.element("message").is_displayed()
    # One drag still turns it once.
    assert page.view_after(lambda: page.drag("left", (360, 200), (440, 200)))["heading"] == "54"


def loses_at(owner, method, times=1):
    """A script that drops the context when the page calls that method."""
    return f"""{{
      const original = {owner}.{method};
      {owner}.{method} = function (...call) {{
        if (losses < {times} && !gl.isContextLost()) context.loseContext();
        return original.apply(this, call);
      }};
    }}"""


@pytest.mark.parametrize(
    "script, losses",
    [
        ("context.loseContext();", 1),
        (loses_at("Response.prototype", "arrayBuffer"), 1),
        (loses_at("window", "createImageBitmap", times=2), 2),
        (loses_at("gl", "linkProgram", times=2), 2),
        (loses_at("gl", "drawArrays"), 1),
    ],
    ids=["at once", "unpacking", "decoding the drape", "compiling", "the first frame"],
)
def test_a_context_that_is_lost_while_loading_comes_back(page, script, losses):
    page.open(*write_draped_map(), size=(240, 180))
    undisturbed = page.picture()
    with context_at_hand(page, COMES_BACK + script):
        page.open(*write_draped_map(), size=(240, 180))
    assert page.driver.execute_script("return [losses, document.body.dataset.state]") == [losses, "ready"]
    assert np.array_equal(page.picture(), undisturbed) and not page.element("message").is_displayed()


def test_metadata_stays_text(page):
    name, credit = "<img src=x onerror=alert(1)>{{data}}.png", "</script><!--<script>alert('&amp;')</script>"
    write_heightmap(name, rasters.hills(20, 20), credit=credit)
    page.open(name)
    assert (
        page.element("title").get_attribute("textContent") == name and page.element("credit").text == credit
    )
    assert page.driver.title.startswith(name) and "metres" in page.element("legend").text


def test_a_clear_message_without_webgl_2():
    write_heightmap("map.png", rasters.hills(20, 20))
    with launch("--disable-3d-apis") as browser:
        Page(browser).open("map.png")
        assert "needs WebGL 2" in browser.find_element("id", "message").text


@pytest.fixture
def hosted(driver):
    """A page from a static host that serves the test's folder. `sent` has the files that it gave."""
    sent = []

    class Files(SimpleHTTPRequestHandler):
        def copyfile(self, source, output):
            sent.append(Path(source.name))
            super().copyfile(source, output)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=os.getcwd())) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        page = Page(driver, f"http://127.0.0.1:{server.server_port}")
        page.sent = sent
        yield page
        driver.get("about:blank")
        server.shutdown()
    driver.get_log("performance")
    assert [entry for entry in driver.get_log("browser") if "GL_INVALID" in entry["message"]] == []


def true_pick(page, x, y):
    page.pick(x, y)
    page.wait("!document.getElementById('cursor').textContent.includes('about')")
    return [float(number) for number in re.findall(r"-?\d+\.\d+", page.element("cursor").text)]


def test_a_pyramid_streams_from_afar_to_close_by_with_true_heights(hosted, region):
    hosted.open(region.copy("tiles/a #1?%é"), path="site/map.html")
    assert sum(path.stat().st_size for path in hosted.sent) < 5e6
    assert not [path for path in hosted.sent if path.parent.name in ("0", "1")]
    zoom = partial(hosted.mouse, "Wheel", 360, 250, deltaX=0, deltaY=-500)
    for action in (lambda: None, lambda: hosted.view_after(lambda: [zoom() for _ in range(4)])):
        action()
        for place in ((360, 250), (300, 200), (430, 280)):
            east, north, height_m = true_pick(hosted, *place)
            assert height_m == pytest.approx(hills(east - WEST, north - SOUTH), abs=0.012)
    assert len(hosted.sent) < 60 and not hosted.element("notice").is_displayed()


def test_a_streamed_town_looks_like_the_desktop(hosted, town):
    """Through a lens so long that the page, too, takes level 0 for all that it sees."""
    prep(town.tiles, "--bbox", "80850,454700,81300,455150", "--pyramid", "-o", "town")
    view = ["--eye", "81050,454750,70", "--look-at", "81100,454880,0", "--sun", "300,15", "--fov", 12]
    view += ["--style", "survey"]
    hosted.open("town", *view, size=(320, 240), path="town/index.html")
    desktop = pictures.screenshot("town", *view, "--size", "320x240", "--samples", 8)
    assert np.abs(hosted.picture() - desktop).mean() < 2


def test_a_gap_in_a_pyramid_is_not_asked_for_or_drawn(hosted):
    shutil.copytree(ROOT / "tests/fixtures/pyramid-v1", "map")
    view = ["--eye", "81250,454940,60", "--look-at", "81256,454988,10"]
    hosted.open("map", *view, size=(240, 180))
    desktop = pictures.screenshot("map", *view, "--size", "240x180", "--samples", 8)
    assert np.abs(hosted.picture() - desktop).mean() < 1 and not hosted.element("notice").is_displayed()


def test_bad_tiles_show_coarser_ones_with_a_notice(hosted, region):
    folder = Path(region.copy("region"))
    view = ["--eye", at(2560, 700, 250), "--look-at", at(2560, 850, 40), "--ramp", "grey", "--sun", "250,4"]
    for name in ("0/5_7", "0/4_7", "1/2_3"):
        (folder / f"{name}.png").unlink()
    (folder / "0/4_7.png").write_bytes((region.folder / "0/4_7.png").read_bytes()[:-900])
    (folder / "1/2_3.png").write_bytes((region.folder / "1/1_1.png").read_bytes())
    hosted.open(folder, *view, size=(320, 240))
    assert hosted.element("notice").text.endswith("coarser: 3")
    desktop = pictures.screenshot(region.folder, *view, "--size", "320x240", "--samples", 8)
    assert np.abs(hosted.picture() - desktop).mean() < 2
    hosted.pick(200, 110)
    assert "about" in hosted.element("cursor").text


def test_a_pyramids_page_says_what_it_needs(hosted, region):
    folder = Path(region.copy("region"))
    Page(hosted.driver).open(folder)
    assert "web server" in hosted.element("message").text
    (folder / "4/0_0.png").unlink()
    hosted.open(folder)
    assert "region/4/0_0.png: the host answers 404" in hosted.element("message").text


def test_a_change_has_its_own_legend_and_cursor(page):
    surveys.write_change("-o", "change.png")
    page.open("change.png", "--top", size=(500, 500))
    assert page.element("unit").text == "change in metres" and page.element("keys").is_displayed()
    assert page.element("labels").text.split() == ["≤-5", "-2.5", "0", "+2.5", "≥+5"]
    for place, words in (((250, 250), "water, not compared"), ((110, 110), "change +9.00 m")):
        page.mouse("Moved", *place)
        page.wait(f"document.getElementById('cursor').textContent.endsWith('{words}')")


@pytest.mark.parametrize("kind", ["above-ground", "surface"])
def test_the_page_builds_the_desktops_model(page, town, kind):
    prep(town.tiles, "--bbox", "80850,454800,81120,454950", "--height", kind, "-o", "map.png")
    view = ("map.png", "--eye", "81070,454790,45", "--look-at", "81090,454870,0")
    page.open(*view, size=(320, 240))
    desktop, survey = (
        pictures.screenshot(*view, "--size", "320x240", "--samples", 1, "--style", style)
        for style in ("model", "survey")
    )
    assert np.abs(page.picture() - desktop).mean() < 4 < np.abs(page.picture() - survey).mean() / 2
    assert page.view_after(lambda: page.element("view").send_keys("t"))["style"] == "survey"
    assert np.abs(page.picture() - survey).mean() < 4


def test_the_cursor_gives_the_survey_and_the_class_in_the_model(page):
    scenery.write_street("map.png")
    eye, car = (X - 10, Y - 21, 30), (X - 10, Y - 20, 0)
    page.open("map.png", "--eye", eye, "--look-at", car, size=(300, 300))
    page.mouse("Moved", 150, 150)
    page.wait("document.getElementById('cursor').textContent.endsWith('other · height 1.50 m')")


def test_a_quick_page_traces_its_light(page):
    scenery.write_street("map.png")
    view = ("map.png", "--eye", (X + 12, Y - 30, 6), "--look-at", (X + 5, Y, 2))
    page.open(*view, size=(120, 90))
    page.driver.execute_script("{ let ms = 0; performance.now = () => (ms += 70); }")
    page.view_after(lambda: page.element("view").send_keys("tt"))
    preview, traced = (pictures.screenshot(*view, "--size", "120x90", "--samples", n) for n in (1, 40))
    assert np.abs(page.picture() - traced).mean() < 0.5 * np.abs(page.picture() - preview).mean()


@pytest.mark.parametrize("output", [("-o", "map.png"), ("--pyramid", "-o", "map")])
def test_the_photo_goes_along(hosted, output):
    scenery.write_street("street.png")
    pixels = np.broadcast_to(np.reshape([30, 60, 220], (3, 1, 1)), (3, 192, 256))
    rasters.write("air.tif", pixels, west=X - 32, north=Y + 32, cell=0.25, dtype="uint8", nodata=None)
    prep("street.png", "--photo", "air.tif", *output)
    view = (output[-1], "--eye", (X, Y - 60, 50), "--look-at", (X, Y, 0))
    hosted.open(*view, size=(320, 240))
    desktop, plain = (
        pictures.screenshot(*view, "--size", "320x240", "--samples", 1, *more)
        for more in ((), ("--ramp", "city"))
    )
    assert np.abs(hosted.picture() - desktop).mean() < 0.3 * np.abs(hosted.picture() - plain).mean()
