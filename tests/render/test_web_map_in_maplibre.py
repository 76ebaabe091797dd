"""The page of docs/recipes.md, as it is written, in real MapLibre over loopback."""
import io
import os
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from test_web_browser import launch

from support import rasters
from support.programs import ROOT, prep

WEST, NORTH, CELL, CRS = 400000, 5100000, 10, "EPSG:32632"
SHOW = """
const [view, done] = arguments;
const timer = setInterval(() => {
  if (!window.map.jumpTo) return;
  clearInterval(timer);
  window.failures ??= [];
  map.on('error', (event) => failures.push(String(event.error)));
  map.jumpTo(view).once('idle', () => done(failures)).triggerRepaint();
}, 20);
"""


class Ranges(SimpleHTTPRequestHandler):
    def do_GET(self):
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if not wanted:
            return super().do_GET()
        data = Path(self.translate_path(self.path)).read_bytes()
        first, last = int(wanted[1]), min(int(wanted[2]), len(data) - 1)
        self.send_response(206)
        self.send_header("Content-Range", f"bytes {first}-{last}/{len(data)}")
        self.send_header("Content-Length", str(last + 1 - first))
        self.end_headers()
        self.wfile.write(data[first : last + 1])

    def log_message(self, *_):
        pass


@pytest.fixture
def browser():
    [page] = re.findall(r"```html\n(.*?)```", (ROOT / "docs/recipes.md").read_text(), re.S)
    Path("index.html").write_text(page)
    os.symlink(ROOT / "node_modules", "node_modules")
    with launch("--window-size=500,500") as driver, ThreadingHTTPServer(("127.0.0.1", 0), Ranges) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        driver.home = f"http://127.0.0.1:{server.server_port}/"
        yield driver
        server.shutdown()


def mountain(x, y):
    return 1200 + 400 * np.exp(-((x - WEST - 2100) ** 2 + (y - NORTH + 1400) ** 2) / 700**2)


def test_maplibre_has_the_true_elevations_and_shades_the_mountain(browser):
    rows, columns = np.mgrid[:300, :400] + 0.5
    heights = mountain(WEST + CELL * columns, NORTH - CELL * rows)
    prep(rasters.write("dtm.tif", heights, WEST, NORTH, CELL, CRS), "-o", "terrain.pmtiles")
    browser.get(browser.home)
    x, y = np.meshgrid(WEST + np.linspace(1500, 2700, 7), NORTH - np.linspace(900, 1900, 7))
    places = np.column_stack([part.ravel() for part in rasters.transform(CRS, "EPSG:4326", x, y)]).tolist()
    view = {"center": places[len(places) // 2], "zoom": 13, "pitch": 0}
    assert browser.execute_async_script(SHOW, view) == []
    found = browser.execute_script("return arguments[0].map((at) => map.queryTerrainElevation(at))", places)
    assert np.abs(found - mountain(x, y).ravel()).max() < 0.5  # on its flanks, a shift of a tenth of a cell

    grey = np.array(Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("L"), float)
    row, column = np.array(grey.shape) // 2
    assert grey[row - 60, column - 60] > grey[row + 60, column + 60] + 30
