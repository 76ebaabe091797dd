"""Every option in --help, in every mode: it changes the output, is warned of, or is refused."""
import json
import os
import re
import subprocess
import zlib
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import pictures, rasters
from support.heightmap import write_heightmap
from support.programs import PATIENCE_S, started, viewer

X, Y = 155000, 463000
OUTPUTS = {
    "screenshot": ["--screenshot", "view.png"],
    "elevations": ["--elevations", "view.pfm"],
    "bench": ["--bench", 1],
    "html": ["--html", "view.html"],
    "window": [],
}
VARIANTS = {
    "tess": [],
    "trace": ["--renderer", "trace"],
    "classic": ["--renderer", "classic"],
    "strips": ["--renderer", "strips"],
    "top": ["--top"],
}
# Each output, and each variant. All their pairs take minutes.
MODES = [
    (output, variant)
    for output in OUTPUTS
    for variant in VARIANTS
    if os.environ.get("HOOGTE_ALL_CASES")
    or variant == "tess"
    or output == "screenshot"
    or (output, variant) == ("elevations", "top")
]

# `idle` and `refused` list modes: an output, a variant, or both as in "bench/top".
Use = namedtuple("Use", "words idle refused needs", defaults=("", "", ""))
USES = [
    Use("--range 0,60"),
    Use("--cell-size 3", idle="elevations/top"),
    Use("--camera walk", refused="top"),
    Use("--camera fly", idle="screenshot elevations bench html", refused="top"),
    Use(f"--eye {X + 10},{Y - 30},60", refused="top"),
    Use(f"--look-at {X + 20},{Y + 20},5", refused="top"),
    Use("--fov 100", idle="screenshot/top elevations/top bench/top"),
    Use("--top"),
    Use("--size 100x70", idle="html"),
    Use("--renderer classic", idle="html"),
    Use(
        "--detail 0.125",
        idle="html trace strips screenshot/tess screenshot/top elevations/tess elevations/top",
    ),
    Use("--style model", idle="elevations", refused="classic strips"),
    Use("--exaggeration 3", idle="elevations/top"),
    Use("--ramp grey", idle="elevations"),
    Use("--noise 1", idle="elevations"),
    Use("--drape drape.png", idle="elevations"),
    Use("--drape-repeat 7", idle="elevations", needs="--drape drape.png"),
    Use("--sun 90,20", idle="elevations"),
    Use("--when 2026-06-21T06:00Z", idle="elevations"),
    Use("--wireframe", idle="elevations trace", refused="html"),
    Use("--samples 1", idle="elevations bench html"),
    Use("--moving", refused="window html"),
]


@pytest.fixture(autouse=True)
def inputs(in_scratch_folder):
    random = np.random.default_rng(1)
    heights = rasters.hills(48, 64) + random.uniform(0, 0.5, (48, 64))
    write_heightmap("map.png", heights, center_deg=[5.39, 52.16], north_deg=0)
    Image.fromarray(random.integers(0, 255, (8, 8, 3), np.uint8)).save("drape.png")


def use_window(call, display):
    """Pictures after a drag, which shows the camera's kind, and then with the wires switched."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with started("hoogte-viewer", *call, env={"DISPLAY": display.name}, **pipes) as process:
        display.focus_on("map.png")
        display.send("mousemove 20 50 mousedown 1 mousemove 40 20 mouseup 1")
        saved = []
        for keys in ("F12", "f F12"):
            display.send(f"key {keys}")
            saved.append(np.array(Image.open(process.stdout.readline().strip()), float))
        display.send("key ctrl+q")
        return process.communicate(timeout=PATIENCE_S)[1], saved


def observe(output, options, display):
    """The messages, and the output as a list of arrays."""
    call = ["map.png", *options]
    if output == "window":
        return use_window(call, display)
    result = viewer(*call, *OUTPUTS[output])
    if output == "screenshot":
        return result.stderr, [np.array(Image.open("view.png"), float)]
    if output == "elevations":
        return result.stderr, [100 * np.nan_to_num(pictures.read_elevations("view.pfm"), nan=-99)]
    if output == "html":
        return result.stderr, [np.array([zlib.crc32(Path("view.html").read_bytes())])]
    # Times prove nothing, so this looks at the frame that is timed: a screenshot's first.
    report = json.loads(result.stdout)
    others = re.sub(r"--samples \d+", "", " ".join(call)).split()
    frame = pictures.screenshot(*others, "--samples", 1)
    return result.stderr, [np.array([report["triangles"]]), frame]


def differ(first, second):
    """Rounding may tip a few pixels."""
    return any(a.shape != b.shape or np.abs(a - b).mean() > 0.05 for a, b in zip(first, second))


def test_each_option_has_an_entry():
    listed = set(re.findall(r"^  (?:-., )?(--[a-z-]+)", viewer("--help").stdout, re.M))
    outputs = {words[0] for words in OUTPUTS.values() if words}
    assert listed - {"--help", "--version"} == {use.words.split()[0] for use in USES} | outputs


@pytest.mark.parametrize("output, variant", MODES)
def test_an_option_has_its_effect_or_is_warned_of_or_refused(output, variant, display):
    mode = {output, variant, f"{output}/{variant}"}
    plain, wrong = {}, []
    for use in USES:
        name = use.words.split()[0]
        if name in VARIANTS[variant]:
            continue
        size = [] if output == "html" else ["--size", "160x120"]
        base = (*VARIANTS[variant], *use.needs.split(), *size)
        call = [*VARIANTS[variant], *use.needs.split(), *use.words.split(), *size * (name != "--size")]
        if mode & set(use.refused.split()):
            assert name in viewer("map.png", *call, *OUTPUTS[output], status=2).stderr
            continue
        if base not in plain:
            plain[base] = observe(output, base, display)[1]
        messages, result = observe(output, call, display)
        is_idle = bool(mode & set(use.idle.split()))
        is_warned_of, has_effect = f"warning: {name} is of no use" in messages, differ(result, plain[base])
        if (is_warned_of, has_effect) != (is_idle, not is_idle):
            wrong.append(f"{use.words}: {is_warned_of=}, {has_effect=}")
    assert wrong == []


def test_outputs_go_together_and_an_option_needs_only_one_to_serve():
    everything = [word for words in OUTPUTS.values() for word in words]
    result = viewer("map.png", *everything, *"--size 90x60 --sun 90,20 --detail 2 --samples 2".split())
    assert result.stderr == "" and json.loads(result.stdout)["size_px"] == [90, 60]
    assert Image.open("view.png").size == (90, 60) and pictures.read_elevations("view.pfm").shape == (60, 90)
    assert re.search(r'"sun": *\[ *90, *20 *]', Path("view.html").read_text())
    assert "--wireframe does not show in the page" in viewer("map.png", *everything, "--wireframe").stderr


@pytest.mark.parametrize(
    "options, idle",
    [
        ("--moving --samples 8", ["--samples"]),
        ("--drape drape.png --ramp grey --noise 1", ["--ramp", "--noise"]),
        ("--drape drape.png --drape-repeat 7 --ramp grey --noise 1", []),
        ("--drape clear.png --ramp grey --noise 1", []),
        ("--wireframe --detail 8", []),
        ("--camera orbit", []),
    ],
)
def test_options_that_depend_on_others(options, idle):
    Image.new("RGBA", (2, 2), (200, 0, 0, 128)).save("clear.png")
    messages = viewer("map.png", "--size", "90x60", *OUTPUTS["screenshot"], *options.split()).stderr
    assert re.findall(r"warning: (\S+)", messages) == idle
