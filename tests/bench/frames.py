"""The viewer's tables in docs/performance.md."""
import json
import statistics
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import Bench, Box, Cost, heading, output_of, row
from truth import Surface, View, options_for, read_elevations, shares_right

STYLES = ["survey", "model"]
FRAMES = 5
SURVEY = ["--style", "survey"]
WAYS: dict[str, list[str]] = {
    "`survey`": SURVEY,
    "`model`": [],
    "`survey`, moving": [*SURVEY, "--moving"],
    "`model`, moving": ["--moving"],
    "`survey` by `trace`": [*SURVEY, "--renderer", "trace"],
    "`model` by `trace`": ["--renderer", "trace"],
}


def close_view(west: float, north: float) -> View:
    return (west + 165, north - 290, 65), (west + 225, north - 165, 0)


def views_of(box: Box) -> dict[str, View]:
    side, x, y = box[2] - box[0], (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    return {
        "Overview": ((x, y - 0.83 * side, 0.63 * side), (x, y - 0.03 * side, 0)),
        "District": ((x, y - 0.27 * side, 0.15 * side), (x - 0.03 * side, y + 0.03 * side, 0)),
        "Close": close_view(box[0], box[3]),
    }


def frame_times(bench: Bench, *commands: list[object]) -> list[float]:
    """In milliseconds, and in turns."""
    rounds = [
        [json.loads(output_of(*command, "--bench", FRAMES))["median_ms"] for command in commands]
        for _ in range(bench.repeats)
    ]
    return [statistics.median(times) for times in zip(*rounds)]


def first_frames(bench: Bench, *commands: list[object]) -> list[Cost]:
    calls = [([*command, "--samples", 1, "--screenshot"], bench.work / "view.png") for command in commands]
    for command, output in calls:  # fills the driver's cache of shaders
        output_of(*command, output)
    return bench.in_turns(*calls)


def elevations(bench: Bench, *command: object) -> NDArray[np.float32]:
    output_of(*command, "--elevations", bench.work / "view.pfm")
    return read_elevations(bench.work / "view.pfm")


def measure_frames(bench: Bench, crop: Path) -> None:
    other = bench.other or bench.build
    classic = [other / "bin/hoogte-viewer", bench.heightmap("classic.png", bench.crop, other)]
    commands: list[list[object]] = [[*classic, "--renderer", "classic"]]
    commands += [[bench.viewer, crop, *options] for options in WAYS.values()]
    views = views_of(bench.crop)
    times = [frame_times(bench, *(call + options_for(view) for call in commands)) for view in views.values()]
    heading("A frame, and times as fast as `classic`", *views)
    row("`classic`" + " of the other build" * bool(bench.other), *(f"{ms[0]:.0f} ms" for ms in times))
    for i, name in enumerate(WAYS, 1):
        row(name, *(f"{ms[i]:.0f} ms, {ms[0] / ms[i]:.1f}" for ms in times))


def measure_truth(bench: Bench, crop: Path) -> None:
    renderers, surface = ["classic", "tess", "trace"], Surface(crop)
    heading("Pixels right", *(f"`{name}`" for name in renderers))
    for name, view in views_of(bench.crop).items():
        command = [bench.viewer, crop, *options_for(view), "--renderer"]
        pictures = [elevations(bench, *command, renderer) for renderer in renderers]
        row(name, *(f"{share:.1%}" for share in shares_right(surface, view, pictures)))


def measure(bench: Bench) -> None:
    crop, whole = bench.heightmap("crop.png", bench.crop), bench.heightmap("whole.png", bench.whole)
    measure_frames(bench, crop)
    measure_truth(bench, crop)
    heading("The first frame", *(f"`{style}`" for style in STYLES))
    starts: dict[str, list[object]] = {
        "The crop": [bench.viewer, crop],
        "The same, with no shaders cached": ["env", "MESA_SHADER_CACHE_DISABLE=true", bench.viewer, crop],
        "The sheet as one PNG": [bench.viewer, whole],
    }
    for name, command in starts.items():
        row(name, *first_frames(bench, *([*command, "--style", style] for style in STYLES)))
