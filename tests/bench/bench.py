"""Prints every figure of the manual. See docs/performance.md."""
import argparse
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

import classes
import fill
import frames
import roofs
import sheets
import streaming
from harness import Bench, extent_of, join
from prep import Tables
from sites import Sites

CROP_M = 1500
SPEED = ["peers", "jobs", "scale", "packings", "meshes", "tiles", "viewer", "streaming"]
QUALITY = {"fill": fill.measure, "classes": classes.measure, "roofs": roofs.measure}


def parts_named(text: str) -> list[str]:
    if not set(text.split(",")) <= {*SPEED, *QUALITY}:
        raise argparse.ArgumentTypeError(f"choose from {', '.join([*SPEED, *QUALITY])}")
    return text.split(",")


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, prog="./run bench")
    everything = ",".join([*SPEED, *QUALITY])
    parser.add_argument("tiles", nargs="*", type=Path, metavar="DSM DTM", help="default: a generated sheet")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--only", type=parts_named, default=everything, help=f"some of {everything}")
    parser.add_argument("--against", type=Path, metavar="BUILD", help="another build, to time in turns")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    parser.add_argument("--crop", help="XMIN,YMIN,XMAX,YMAX; default: 1.5 km in the middle")
    parser.add_argument("--pyramid", type=Path, help="one to stream; default: made of copies of the sheet")
    arguments = parser.parse_args()
    if arguments.against and not (arguments.against / "bin/hoogte-prep").is_file():
        parser.error(f"{arguments.against} has no bin/hoogte-prep")
    if len(arguments.tiles) not in (0, 2) or not all(path.is_file() for path in arguments.tiles):
        parser.error("name a surface file and a terrain file, or neither")
    return arguments


def measure_speed(arguments: argparse.Namespace, parts: list[str], work: Path) -> None:
    build: Path = arguments.build
    files: list[Path] = [path.resolve() for path in arguments.tiles]
    surface, terrain = files or sheets.find_or_make(build / "bench-sheet", build / "bin/hoogte-town")
    whole = extent_of(surface)
    x, y = (whole[0] + whole[2]) // 2, (whole[1] + whole[3]) // 2
    half = min(CROP_M, whole[2] - whole[0], whole[3] - whole[1]) // 2
    middle = join(x - half, y - half, x + half, y + half)
    west, south, east, north = map(float, (arguments.crop or middle).split(","))
    crop = (west, south, east, north)
    bench = Bench(build, arguments.against, work, surface, terrain, crop, whole, arguments.repeats)
    tables = Tables(bench)
    of_the_viewer: dict[str, Callable[[], None]] = {
        "viewer": lambda: frames.measure(bench),
        "streaming": lambda: streaming.measure(bench, arguments.pyramid),
    }
    for part in parts:
        (of_the_viewer.get(part) or getattr(tables, part))()


def main() -> None:
    arguments = read_arguments()
    services = (Path(__file__).parents[1] / "support/no_services.h").read_text()
    os.environ.update(dict.fromkeys(re.findall(r"HOOGTE_\w+_URL", services), "closed://"))
    data = os.environ.get("HOOGTE_TEST_DATA")
    with tempfile.TemporaryDirectory(dir=arguments.build) as folder:
        if timed := [part for part in arguments.only if part in SPEED]:
            measure_speed(arguments, timed, Path(folder))
        for part in (part for part in arguments.only if part in QUALITY):
            if data:
                QUALITY[part](Sites(arguments.build / "bin", Path(data), Path(folder)))
            else:
                print(f"\n{part}: not measured, as HOOGTE_TEST_DATA names no folder of real sites")


if __name__ == "__main__":
    main()
