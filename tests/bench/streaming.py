"""Measures the viewer on a pyramid of 4 x 4 sheets, beside the crop. See docs/performance.md.

It takes bench.py's arguments, and --pyramid FOLDER for one that is made already.
"""
import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from bench import Bench, Box, join, main, output_of

Floats = NDArray[np.float64]
Point = tuple[float, float, float]

SHEETS, TILE = 4, 512
WIDTH, HEIGHT, FOV_DEG = 1280, 720, 45
JUDGED_PIXELS, TOLERANCE_M, STEPS_A_CELL = 2000, 0.25, 5
FLIGHT_S, FLIGHT_M_S, FLIGHT_HEIGHT_M, PATIENCE_S = 60, 500, 150, 600


class Pyramid:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.index = json.loads((folder / "pyramid.json").read_text())
        self.box: list[float] = self.index["bbox"]
        self.cell = (self.box[2] - self.box[0]) / self.index["width"]
        self.tiles: dict[int, Floats] = {}

    def tile(self, column: int, row: int) -> Floats:
        image = gdal.Open(str(self.folder / f"0/{column}_{row}.png"))
        sidecar = json.loads(image.GetMetadataItem("hoogte-heightmap"))
        low, high = sidecar["min_height_m"], sidecar["max_height_m"]
        return np.asarray(low + image.ReadAsArray() / 65535 * (high - low), np.float32)

    def cells(self, columns: NDArray[np.int64], rows: NDArray[np.int64]) -> Floats:
        heights, names = np.empty(len(columns)), (rows // TILE << 16) + columns // TILE
        for name in np.unique(names).tolist():
            if name not in self.tiles:
                self.tiles[name] = self.tile(name & 0xFFFF, name >> 16)
            here = names == name
            heights[here] = self.tiles[name][rows[here] % TILE, columns[here] % TILE]
        return heights

    def first_hits(self, eye: Floats, ways: Floats) -> Floats:
        """The height at which each ray goes under the bilinear surface of level 0, or NaN."""
        hits, live = np.full(len(ways), np.nan), np.nonzero(ways[:, 2] < -0.02)[0]
        distances = np.maximum((self.index["max_height_m"] - eye[2]) / np.minimum(ways[:, 2], -0.02), 0)
        while len(live):
            x, y, z = (eye + ways[live] * distances[live, None]).T
            u, v = (x - self.box[0]) / self.cell - 0.5, (self.box[3] - y) / self.cell - 0.5
            inside = (u > 0) & (v > 0) & (u < self.index["width"] - 1) & (v < self.index["height"] - 1)
            live, u, v, z = live[inside], u[inside], v[inside], z[inside]
            surface = sum(
                self.cells(u.astype(int) + i, v.astype(int) + j) * abs(1 - i - u % 1) * abs(1 - j - v % 1)
                for i in (0, 1)
                for j in (0, 1)
            )
            hits[live[z <= surface]] = z[z <= surface]
            live = live[z > surface]
            distances[live] += self.cell / STEPS_A_CELL
        return hits


def make_pyramid(bench: Bench, sheet: Box) -> Path:
    print(f"Making a pyramid of {SHEETS} x {SHEETS} copies of the sheet...", flush=True)
    width, height = sheet[2] - sheet[0], sheet[3] - sheet[1]
    joined = [bench.work / f"all_{name}.vrt" for name in ("dsm", "dtm")]
    for source, whole in zip((bench.surface, bench.terrain), joined):
        copies = [f"{whole}.{i}.vrt" for i in range(SHEETS**2)]
        for i, copy in enumerate(copies):
            west, south = sheet[0] + i % SHEETS * width, sheet[1] + i // SHEETS * height
            corners = (west, south + height, west + width, south)
            output_of("gdal_translate", "-q", "-a_ullr", *corners, source, copy)
        output_of("gdalbuildvrt", "-q", whole, *copies)
    folder = bench.work / "pyramid"
    output_of(bench.prep, "--quiet", "--dsm", joined[0], "--dtm", joined[1], "--pyramid", "-o", folder)
    return folder


def close_view(west: float, north: float) -> tuple[Point, Point]:
    return (west + 165, north - 290, 65), (west + 225, north - 165, 0)


def options_for(view: tuple[Point, Point]) -> list[object]:
    return ["--eye", join(*view[0]), "--look-at", join(*view[1]), "--size", f"{WIDTH}x{HEIGHT}"]


def share_right(bench: Bench, pyramid: Pyramid, view: tuple[Point, Point]) -> float:
    """A pixel is right when it is near what the surface shows at any of nine places in it."""
    path = bench.work / "view.pfm"
    output_of(bench.viewer, pyramid.folder, *options_for(view), "--elevations", path)
    shown = np.frombuffer(path.read_bytes()[-4 * WIDTH * HEIGHT:], np.float32).reshape(HEIGHT, WIDTH)[::-1]
    eye, target = np.array(view)
    forward = (target - eye) / np.linalg.norm(target - eye)
    right = np.array([forward[1], -forward[0], 0]) / np.hypot(*forward[:2])
    up = np.array([0, 0, 1]) - forward * forward[2]
    columns, rows = np.random.default_rng(1).integers(1, (WIDTH - 1, HEIGHT - 1), (JUDGED_PIXELS, 2)).T
    across, down = (offsets.reshape(-1, 1) for offsets in np.mgrid[0:3, 0:3] / 2)
    ways = (
        forward * HEIGHT / 2 / np.tan(np.radians(FOV_DEG / 2))
        + np.outer(columns + across - WIDTH / 2, right)
        + np.outer(HEIGHT / 2 - rows - down, up / np.linalg.norm(up))
    )
    truth = pyramid.first_hits(eye, ways / np.linalg.norm(ways, axis=1)[:, None]).reshape(9, -1)
    judged = np.isfinite(truth).all(axis=0)
    value, truth = shown[rows, columns][judged], truth[:, judged]
    return float(np.mean((value >= truth.min(0) - TOLERANCE_M) & (value <= truth.max(0) + TOLERANCE_M)))


def first_frames(bench: Bench, *calls: list[object]) -> list[float]:
    """In turns, so that a busy moment hits all alike. The first round fills the driver's cache."""
    picture = ["--samples", 1, "--screenshot", bench.work / "view.png"]
    rounds = [[bench.once(bench.viewer, *call, *picture) for call in calls] for _ in range(bench.repeats + 1)]
    return [statistics.median(cost.seconds for cost in costs) for costs in zip(*rounds[1:])]


def frame_times(bench: Bench, *calls: list[object]) -> list[float]:
    rounds = [
        [json.loads(output_of(bench.viewer, *call, "--bench", 5))["median_ms"] for call in calls]
        for _ in range(bench.repeats)
    ]
    return [statistics.median(times) for times in zip(*rounds)]


@contextmanager
def running(command: list[object], env: dict[str, str] | None = None) -> Iterator["subprocess.Popen[str]"]:
    words = [str(word) for word in command]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=env) as process:
        try:
            yield process
        finally:
            process.terminate()


def fly(bench: Bench, pyramid: Pyramid) -> None:
    """Along the diagonal in a real window. It answers the key P once a frame, which times the frames."""
    west, south, east, north = pyramid.box
    way = FLIGHT_M_S * np.array([east - west, north - south]) / np.hypot(east - west, north - south)
    view = (west, south, FLIGHT_HEIGHT_M), (west + way[0], south + way[1], FLIGHT_HEIGHT_M - 1)
    screen = f"{WIDTH}x{HEIGHT}x24"
    with running(["Xvfb", "-displayfd", 1, "-screen", 0, screen, "-nolisten", "tcp"]) as server:
        assert server.stdout
        env = {**os.environ, "DISPLAY": f":{int(server.stdout.readline())}", "SDL_VIDEODRIVER": "x11"}
        send = partial(subprocess.run, env=env, stdout=subprocess.DEVNULL, timeout=PATIENCE_S)
        with running([bench.viewer, pyramid.folder, "--camera", "fly", *options_for(view)], env) as window:
            assert window.stdout
            time.sleep(2)  # SDL opens and closes a window of its own first
            send("xdotool search --sync --onlyvisible --name Hoogte windowfocus --sync".split(), check=True)
            send("xdotool mousemove 640 500 keydown w".split())
            waits_s, end_s, line = [], time.monotonic() + FLIGHT_S, ""
            while time.monotonic() < end_s:
                start_s = time.monotonic()
                send("xdotool key --delay 0 p".split())
                line = window.stdout.readline()
                waits_s.append(time.monotonic() - start_s)
            peak_kb = int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{window.pid}/status").read_text())[0])
    x, y = map(float, re.findall(r"--eye ([^,]+),([^,]+),", line)[0])
    print(
        f"flight of {np.hypot(x - west, y - south) / 1000:.0f} km in {FLIGHT_S} s: {peak_kb / 1024:.0f} MB, "
        f"a key is answered in {1000 * statistics.median(waits_s):.0f} ms, "
        f"at worst {1000 * max(waits_s):.0f} ms",
        flush=True,
    )


def load_page(bench: Bench, pyramid: Pyramid) -> None:
    """All that the page asks for until its first view is at rest."""
    root = Path(os.path.commonpath([bench.work.resolve(), pyramid.folder.resolve()]))
    page, sizes = bench.work.resolve() / "page.html", []
    output_of(bench.viewer, pyramid.folder, "--html", page)

    class Files(SimpleHTTPRequestHandler):
        def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
            sizes.append(Path(self.translate_path(self.path)).stat().st_size)

    options = webdriver.ChromeOptions()
    flags = "headless use-angle=swiftshader enable-unsafe-swiftshader disable-background-networking".split()
    flags += [f"window-size={WIDTH},{HEIGHT + 140}", *["no-sandbox"] * (os.geteuid() == 0)]
    options.arguments.extend(f"--{flag}" for flag in flags)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Files, directory=str(root))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with webdriver.Chrome(service=Service(str(shutil.which("chromedriver"))), options=options) as browser:
            browser.get(f"http://127.0.0.1:{server.server_port}/{page.relative_to(root)}")
            body, end_s = browser.find_element("tag name", "body"), time.monotonic() + PATIENCE_S
            while body.get_attribute("data-state") != "ready":
                if body.get_attribute("data-state") == "failed" or time.monotonic() > end_s:
                    sys.exit(f"the page shows no map: {body.text}")
                time.sleep(0.2)
        server.shutdown()
    print(f"page: first picture {sum(sizes[:2]) / 1e6:.1f} MB, at rest {sum(sizes) / 1e6:.1f} MB", flush=True)


def measure(folder: Path | None, bench: Bench, box: Box, sheet: Box) -> None:
    pyramid, crop = Pyramid(folder or make_pyramid(bench, sheet)), bench.work / "crop.png"
    output_of(*bench.prep_command("--bbox", join(*box), "-o", crop))
    west, south, east, north = pyramid.box
    views = {"corner": close_view(west, north), "middle": close_view((west + east) / 2, (south + north) / 2)}
    calls: list[list[object]] = [[crop, *options_for(close_view(box[0], box[3]))]]
    calls += [[pyramid.folder, *options_for(view)] for view in views.values()]
    firsts_s = first_frames(bench, [crop], [pyramid.folder], *calls)
    print(f"first frame, whole map: crop {firsts_s[0]:.2f} s, pyramid {firsts_s[1]:.2f} s")
    frames_ms = frame_times(bench, *calls)
    for (name, view), first_s, frame_ms in zip(views.items(), firsts_s[3:], frames_ms[1:]):
        print(
            f"close view, {name}: first frame {first_s:.2f} s ({first_s / firsts_s[2]:.2f} of the crop's), "
            f"frame {frame_ms:.0f} ms ({frame_ms / frames_ms[0]:.2f}), "
            f"{share_right(bench, pyramid, view):.1%} of pixels right",
            flush=True,
        )
    fly(bench, pyramid)
    if shutil.which("chromedriver"):
        load_page(bench, pyramid)
    else:
        print("page: not measured, as chromedriver is not installed")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--pyramid", type=Path)
    own, sys.argv[1:] = parser.parse_known_args()
    main(partial(measure, own.pyramid))
