"""Measures pyramids beside one PNG, and web maps beside gdal2tiles. See docs/performance.md."""
import shutil
import statistics
from pathlib import Path

from bench import Bench, Box, Cost, join, main

GDAL2TILES = "gdal2tiles.py -q --processes 2 --zoom 10-17 --tilesize 512 --xyz --webviewer none".split()


def megabytes_in(path: Path) -> float:
    return sum(file.stat().st_size for file in (path.rglob("*.png") if path.is_dir() else [path])) / 1e6


def in_turns(bench: Bench, *commands: tuple[list[object], Path]) -> list[Cost]:
    """The median of each command, whose output is removed first. A busy moment hits all alike."""
    runs: list[list[Cost]] = [[] for _ in commands]
    for _ in range(bench.repeats):
        for costs, (command, output) in zip(runs, commands):
            if output.is_dir():
                shutil.rmtree(output)
            output.unlink(missing_ok=True)
            costs.append(bench.once(*command, output))
    return [
        Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))
        for costs in runs
    ]


def pyramid(bench: Bench, name: str, box: Box) -> None:
    job = bench.prep_command("--bbox", join(*box))
    folder, single = bench.work / "pyramid", bench.work / "single.png"
    ours, one = in_turns(bench, ([*job, "--pyramid", "-o"], folder), ([*job, "-o"], single))
    print(
        f"{name:6} pyramid {ours}, {megabytes_in(folder):.0f} MB of tiles | "
        f"one PNG {one}, {megabytes_in(single):.0f} MB | {ours.seconds / one.seconds:.2f} of the time",
        flush=True,
    )


def web_map(bench: Bench, box: Box) -> None:
    """The rival starts from heights that are filled and packed already."""
    job = bench.prep_command("--bbox", join(*box))
    archive, packed, folder = (bench.work / name for name in ("terrain.pmtiles", "packed.png", "xyz"))
    bench.once(*job, "--encode", "terrarium", "-o", packed)
    ours, theirs = in_turns(bench, ([*job, "-o"], archive), ([*GDAL2TILES, packed], folder))
    print(
        f"web    hoogte {ours}, {megabytes_in(archive):.1f} MB | "
        f"gdal2tiles {theirs}, {megabytes_in(folder):.1f} MB | "
        f"{theirs.seconds / ours.seconds:.1f} times as fast",
        flush=True,
    )


def measure(bench: Bench, crop: Box, whole: Box) -> None:
    pyramid(bench, "crop", crop)
    pyramid(bench, "whole", whole)
    web_map(bench, crop)


if __name__ == "__main__":
    main(measure)
