"""The real window, under Xvfb and xdotool."""
import os
import queue
import re
import shlex
import subprocess
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageGrab

from support import pictures
from support.heightmap import write_heightmap
from support.programs import PATIENCE_S, started
from support.region import BLOCK, SOUTH, WEST, at, hills
from support.surveys import write_change

X, Y = 155000, 463000


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_asleep(pid):
    with suppress(FileNotFoundError, ProcessLookupError):  # a thread ended
        tasks = Path(f"/proc/{pid}/task").iterdir()
        return all((task / "stat").read_text().rpartition(")")[2].split()[0] == "S" for task in tasks)


class Window:
    def __init__(self, display, process):
        self.display, self.process = display, process
        self.send = display.send
        self.lines = queue.Queue()
        threading.Thread(
            target=lambda: [self.lines.put(line) for line in self.process.stdout], daemon=True
        ).start()
        self.id = display.focus_on("my.map")
        self.send("mousemove 240 160")
        self.settle()

    def cpu_ticks(self):
        return sum(map(int, Path(f"/proc/{self.process.pid}/stat").read_text().split()[13:15]))

    def settle(self):
        """Returns only if the window comes to use no CPU at all, and is not just kept waiting for it."""

        def is_idle():
            before = self.cpu_ticks()
            for _ in range(4):
                time.sleep(0.1)
                assert self.process.poll() is None
                if not (is_asleep(self.process.pid) and is_asleep(self.display.pid)):
                    return False
            return self.cpu_ticks() == before

        wait_until(is_idle)

    def ask(self, actions):
        self.send(actions)
        return self.lines.get(timeout=PATIENCE_S).strip()

    def view(self):
        self.settle()
        return self.passing_view()

    def passing_view(self):
        words = shlex.split(self.ask("key p"))
        options = dict(zip(words[2::2], words[3::2]))
        eye, target = (np.array(options[name].split(","), float) for name in ("--eye", "--look-at"))
        return eye, target, options

    def drag(self, button, start, end):
        middle = np.add(start, end) // 2
        self.send(
            "mousemove %d %d mousedown %d mousemove %d %d mousemove %d %d mouseup %d"
            % (*start, button, *middle, *end, button)
        )

    def hold(self, key, until):
        """`until` is asked of the eye."""
        self.send(f"keydown {key}")
        try:
            wait_until(lambda: until(self.passing_view()[0]))
        finally:
            self.send(f"keyup {key}")

    def grab(self):
        self.settle()
        return np.array(ImageGrab.grab(xdisplay=self.display.name), float)


@pytest.fixture
def open_window(display):
    heights = np.tile(np.linspace(0, 4, 200), (200, 1))
    heights[20:60, 20:60] = 24
    heightmap, windows = write_heightmap("my map.png", heights), []

    def open_one(*options, path="my map.png", **env):
        call = ["hoogte-viewer", path, "--size", "480x320", "--samples", 2, *options]
        process = started(*call, env={"DISPLAY": display.name, **env}, stdout=subprocess.PIPE, text=True)
        windows.append(Window(display, processes.enter_context(process)))
        windows[-1].heightmap = heightmap
        return windows[-1]

    with ExitStack() as processes:
        yield open_one
        for window in windows:
            window.send("key ctrl+q")
            assert window.process.wait(PATIENCE_S) == 0


def ground_under(window, eye, target, pixel):
    way = pictures.rays(eye, target, (480, 320), *(np.array([value + 0.5]) for value in pixel))
    height_m = pictures.first_hits(window.heightmap, eye, way, 900, 0.02)[0]
    return eye + way[0] * (height_m - eye[2]) / way[0, 2]


def test_orbit_pan_and_zoom_toward_the_cursor(open_window):
    window = open_window()
    eye, target, _ = window.view()
    window.drag(1, (240, 160), (320, 170))
    turned, same_target, _ = window.view()
    assert np.allclose(same_target, target, atol=0.01) and np.linalg.norm(turned - eye) > 30
    assert np.linalg.norm(turned - target) == pytest.approx(np.linalg.norm(eye - target), abs=0.01)

    grabbed = ground_under(window, turned, target, (260, 190))
    window.drag(3, (260, 190), (300, 170))
    eye, target, _ = window.view()
    assert np.allclose(ground_under(window, eye, target, (300, 170)), grabbed, atol=0.2)
    window.send("click 4 click 4")
    closer, target, _ = window.view()
    assert np.allclose(ground_under(window, closer, target, (300, 170)), grabbed, atol=0.2)
    assert np.linalg.norm(closer - grabbed) < 0.8 * np.linalg.norm(eye - grabbed)


def test_fly_and_walk(open_window):
    window = open_window()
    eye, target, _ = window.view()
    window.send("key 2")
    same_eye, _, options = window.view()
    assert options["--camera"] == "fly" and np.array_equal(same_eye, eye)
    window.hold("w", until=lambda now: np.linalg.norm(now - eye) > 10)
    way = window.view()[0] - eye
    assert np.allclose(way / np.linalg.norm(way), (target - eye) / np.linalg.norm(target - eye), atol=0.01)

    window.send("key 3")
    window.settle()
    window.send("click --repeat 25 --delay 5 4")
    window.hold("d", until=lambda now: now[0] >= X + 200)
    eye, _, options = window.view()
    assert options["--camera"] == "walk" and eye[0] == X + 200  # kept on the map
    assert eye[2] == pytest.approx(pictures.surface_at(window.heightmap, *eye[:2]) + 1.7, abs=0.002)


def test_two_clicks_measure(open_window):
    window = open_window("--top", "--size", "400x400")
    line = window.ask("mousemove 80 80 click 1 mousemove 200 240 click 1")
    distance_m, rise_m = map(float, re.findall(r"[-+]?\d+\.\d+", line))
    assert distance_m == pytest.approx(100, abs=0.01) and rise_m == pytest.approx(2 - 24, abs=0.02)


def test_keys_change_the_look_and_the_printed_command_repeats_it(open_window):
    window = open_window()
    window.drag(1, (240, 160), (200, 150))
    window.send("key bracketright apostrophe c equal equal period r n")
    assert (
        window.view()[2].items()
        >= {
            "--sun": "257,37",
            "--ramp": "terrain",
            "--exaggeration": "2",
            "--detail": "2",
            "--renderer": "trace",
            "--noise": "0.5",
        }.items()
    )
    saved = np.array(Image.open(window.ask("key F12")), float)
    again = pictures.screenshot(*shlex.split(window.ask("key p"))[1:], "--samples", 2)
    assert np.abs(saved - again).mean() < 0.5
    # Full quality has come back on the screen too.
    assert np.abs(window.grab()[100:180, :480] - saved[100:180]).mean() < 0.5


def test_overlay_help_and_resizing(open_window):
    window = open_window()
    with_overlay = window.grab()
    window.send("key o")
    bare = window.grab()
    readings = np.s_[12:95, 12:300]
    assert with_overlay[readings].mean() < 0.7 * bare[readings].mean() and with_overlay[readings].max() > 240
    window.send("key h")
    assert np.abs(window.grab() - bare)[:320, :480].mean() > 20
    window.send(f"key Escape windowsize --sync {window.id} 700 500")
    assert window.view()[2]["--size"] == "700x500" and window.grab()[490, 690].sum() > 300


def test_saving_a_change_with_its_legend_leaves_the_window_as_it_was(open_window):
    write_change("-o", "my map of change.png")
    window = open_window(path="my map of change.png")
    legend = np.s_[235:305, 12:328]
    before = window.grab()[legend]
    saved = np.array(Image.open(window.ask("key F12")), float)[legend]
    assert np.abs(saved - before).mean() < 0.5 and np.abs(window.grab()[legend] - before).mean() < 0.5


def test_a_dense_screen_gets_a_larger_overlay(open_window):
    window = open_window("--size", "800x600", GDK_SCALE="2")
    is_dark = window.grab()[:, 28].mean(axis=1) < 110
    assert not is_dark[22] and is_dark[25:195].all()


def test_a_pyramid_is_measured_at_full_detail_and_walked_on(open_window, region):
    """From so high that a cell of the level that is drawn is as wide as the block."""
    east, north, side, top = BLOCK
    above = ["--eye", at(east + 2, north + 2, 7000), "--look-at", at(east + 2, north + 2.001, 0)]
    window = open_window(*above, "--size", "481x321", path=region.copy("my map"))
    line = window.ask("mousemove 240 160 click 1 mousemove 300 160 click 1")
    distance_m, rise_m = map(float, re.findall(r"[-+]?\d+\.\d+", line))
    ground_m = hills(east + 2 + distance_m, north + 2)
    assert distance_m == pytest.approx((7000 - ground_m) * 120 / 321 * np.tan(np.radians(22.5)), abs=0.02)
    assert rise_m == pytest.approx(ground_m - top, abs=0.02)

    window.send("key Escape key 3")
    start = window.view()[0]
    window.send("click --repeat 25 --delay 5 4")
    window.hold("w", until=lambda now: now[1] > start[1] + 1200)
    eye = window.view()[0]
    assert eye[2] == pytest.approx(hills(eye[0] - WEST, eye[1] - SOUTH) + 1.7, abs=0.01)
    saved = np.array(Image.open(window.ask("key F12")), float)
    again = pictures.screenshot(*shlex.split(window.ask("key p"))[1:], "--samples", 2)
    assert np.abs(saved - again).mean() < 0.5


def test_the_window_goes_on_while_a_tile_does_not_come(display, region):
    tile = Path(region.copy("my map")) / "1/2_3.png"
    tile.rename("late.png")
    os.mkfifo(tile)
    call = ["my map", "--size", "320x200", "--eye", at(2800, 700, 250), "--look-at", at(2800, 850, 40)]
    with started("hoogte-viewer", *call, env={"DISPLAY": display.name}, stdout=subprocess.PIPE) as process:
        display.focus_on("my.map")
        with open(tile, "wb"):  # returns when the viewer is reading it
            display.send("mousemove 100 100 mousedown 1 mousemove 150 100 mouseup 1 key p")
            assert b"--eye 652800.000," not in process.stdout.readline()
            assert np.array(ImageGrab.grab(xdisplay=display.name))[150:190, 200:300].mean() > 50
            Path("late.png").replace(tile)
        display.send("key ctrl+q")
        assert process.wait(PATIENCE_S) == 0
