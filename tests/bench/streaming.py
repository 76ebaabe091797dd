"""Measures the viewer on a pyramid of 4 x 4 sheets, beside the crop."""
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
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from frames import STYLES, close_view, elevations, first_frames, frame_times
from harness import Bench, heading, output_of, row
from truth import HEIGHT, WIDTH, Surface, options_for, shares_right

SHEETS = 4
FLIGHT_S, FLIGHT_M_S, FLIGHT_HEIGHT_M, PATIENCE_S = 60, 500, 150, 600


def make_pyramid(bench: Bench) -> Path:
    print(f"Making a pyramid of {SHEETS} x {SHEETS} copies of the sheet...", flush=True)
    sheet = bench.whole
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


@contextmanager
def running(command: list[object], env: dict[str, str] | None = None) -> Iterator["subprocess.Popen[str]"]:
    words = [str(word) for word in command]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=env) as process:
        try:
            yield process
        finally:
            process.terminate()


def fly(bench: Bench, pyramid: Surface) -> None:
    """Along the diagonal in a real window. It answers the key P once a frame, which times the frames."""
    west, south, east, north = pyramid.box
    way = FLIGHT_M_S * np.array([east - west, north - south]) / np.hypot(east - west, north - south)
    view = (west, south, FLIGHT_HEIGHT_M), (west + way[0], south + way[1], FLIGHT_HEIGHT_M - 1)
    screen = f"{WIDTH}x{HEIGHT}x24"
    with running(["Xvfb", "-displayfd", 1, "-screen", 0, screen, "-nolisten", "tcp"]) as server:
        assert server.stdout
        env = {**os.environ, "DISPLAY": f":{int(server.stdout.readline())}", "SDL_VIDEODRIVER": "x11"}
        send = partial(subprocess.run, env=env, stdout=subprocess.DEVNULL, timeout=PATIENCE_S)
        with running([bench.viewer, pyramid.path, "--camera", "fly", *options_for(view)], env) as window:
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


def load_page(bench: Bench, pyramid: Surface) -> None:
    """All that the page asks for until its first view is at rest."""
    root = Path(os.path.commonpath([bench.work.resolve(), pyramid.path.resolve()]))
    page, sizes = bench.work.resolve() / "page.html", []
    output_of(bench.viewer, pyramid.path, "--html", page)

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


def measure(bench: Bench, folder: Path | None) -> None:
    pyramid, crop = Surface(folder or make_pyramid(bench)), bench.heightmap("crop.png", bench.crop)
    west, south, east, north = pyramid.box
    views = {
        "Close, at its corner": close_view(west, north),
        "Close, in its middle": close_view((west + east) / 2, (south + north) / 2),
    }
    heading("The pyramid", "Style", "First frame", "Of the crop's", "A frame", "Of the crop's")
    for style in STYLES:
        small: list[object] = [bench.viewer, crop, "--style", style]
        large: list[object] = [bench.viewer, pyramid.path, "--style", style]
        close = [small + options_for(close_view(bench.crop[0], bench.crop[3]))]
        close += [large + options_for(view) for view in views.values()]
        firsts_s = [cost.seconds for cost in first_frames(bench, small, large, *close)]
        row("Whole", style, f"{firsts_s[1]:.1f} s", f"{firsts_s[1] / firsts_s[0]:.1f}", "", "")
        crop_ms, *frames_ms = frame_times(bench, *close)
        for name, first_s, ms in zip(views, firsts_s[3:], frames_ms):
            first = f"{first_s:.1f} s", f"{first_s / firsts_s[2]:.1f}"
            row(name, style, *first, f"{ms:.0f} ms", f"{ms / crop_ms:.1f}")
    print()
    for name, view in views.items():
        shown = elevations(bench, bench.viewer, pyramid.path, *options_for(view))
        print(f"{name}: {shares_right(pyramid, view, [shown])[0]:.1%} of the pixels are right")
    fly(bench, pyramid)
    if shutil.which("chromedriver"):
        load_page(bench, pyramid)
    else:
        print("page: not measured, as chromedriver is not installed")
