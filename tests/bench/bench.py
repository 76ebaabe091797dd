"""Measures Hoogte beside GDAL's own tools, as whole processes in one run. See docs/performance.md."""
import argparse
import json
import os
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

Box = tuple[float, float, float, float]
CROP_M, AREA_M, AREA_COUNT = 1500, 100, 200


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.megabytes:5.0f} MB"


def join(*numbers: float) -> str:
    return ",".join(f"{number:.12g}" for number in numbers)


def output_of(*command: object) -> str:
    return subprocess.run(
        [str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


class Bench:
    def __init__(self, build: Path, work: Path, repeats: int) -> None:
        self.prep, self.viewer, self.town = (
            build / "bin" / f"hoogte-{name}" for name in ("prep", "viewer", "town")
        )
        self.work, self.repeats = work, repeats
        self.surface, self.terrain = work / "dsm.tif", work / "dtm.tif"

    def once(self, *command: object) -> Cost:
        start = time.perf_counter()
        output_of("/usr/bin/time", "--format=%M", f"--output={self.work / 'memory'}", *command)
        return Cost(time.perf_counter() - start, int((self.work / "memory").read_text()) / 1024)

    def median(self, *command: object) -> Cost:
        costs = [self.once(*command) for _ in range(self.repeats)]
        return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))

    def prep_command(self, *options: object) -> list[object]:
        return [self.prep, "--quiet", "--dsm", self.surface, "--dtm", self.terrain, *options]

    def generate(self) -> None:
        """One file for each model, as large as an AHN sheet and stored like one."""
        print("Generating a sheet of the sample town...", flush=True)
        output_of(self.town, self.work / "tiles", "--size", "5000x6250")
        for prefix, path in (("R", self.surface), ("M", self.terrain)):
            output_of(
                "gdalbuildvrt", "-q", self.work / "all.vrt", *sorted(self.work.glob(f"tiles/{prefix}_*"))
            )
            settings = (
                "TILED=YES BLOCKXSIZE=512 BLOCKYSIZE=512 COMPRESS=DEFLATE PREDICTOR=3 NUM_THREADS=ALL_CPUS"
            )
            output_of(
                "gdal_translate",
                "-q",
                *[f for setting in settings.split() for f in ("-co", setting)],
                self.work / "all.vrt",
                path,
            )

    def extent(self) -> Box:
        corners = json.loads(output_of("gdalinfo", "-json", self.surface))["cornerCoordinates"]
        (west, south), (east, north) = corners["lowerLeft"], corners["upperRight"]
        return west, south, east, north

    def gdal_chain(self, box: Box) -> Cost:
        """Crop both, fill the terrain, subtract, fill again, and scale to 16 bits."""
        dsm, dtm, ground, above, filled = (
            self.work / f"gdal_{name}.tif" for name in ("dsm", "dtm", "ground", "above", "filled")
        )
        crop = "gdal_translate -q --config GDAL_NUM_THREADS ALL_CPUS -projwin".split()
        window = (box[0], box[3], box[2], box[1])
        fill = "gdal_fillnodata.py -q -md 2000".split()
        subtract = "gdal_calc.py --quiet --overwrite --calc=A-B --NoDataValue=-9999".split()
        scale = "gdal_translate -q -ot UInt16 -scale -5 160 0 65535 -a_nodata none -co ZLEVEL=1".split()
        steps: list[list[object]] = [
            [*crop, *window, self.surface, dsm],
            [*crop, *window, self.terrain, dtm],
            [*fill, dtm, ground],
            [*subtract, "-A", dsm, "-B", ground, f"--outfile={above}"],
            [*fill, above, filled],
            [*scale, filled, self.work / "gdal.png"],
        ]
        costs = [self.once(*step) for step in steps]
        return Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))

    def compare_with_gdal(self, name: str, box: Box) -> None:
        output = self.work / f"{name}.png"
        ours = self.median(*self.prep_command("--bbox", join(*box), "-o", output))
        theirs = self.gdal_chain(box)
        sizes = [path.stat().st_size / 1e6 for path in (output, self.work / "gdal.png")]
        print(
            f"{name:6} hoogte {ours}, PNG {sizes[0]:.1f} MB | "
            f"GDAL {theirs}, PNG {sizes[1]:.1f} MB | "
            f"{theirs.seconds / ours.seconds:.1f} times as fast",
            flush=True,
        )

    def many_areas(self, box: Box) -> None:
        chance = random.Random(1)
        corners = [
            (round(chance.uniform(box[0], box[2] - AREA_M)), round(chance.uniform(box[1], box[3] - AREA_M)))
            for _ in range(AREA_COUNT)
        ]
        boxes = [join(x, y, x + AREA_M, y + AREA_M) for x, y in corners]
        listed = self.work / "areas.csv"
        listed.write_text(
            "name,xmin,ymin,xmax,ymax\n" + "".join(f"{i},{text}\n" for i, text in enumerate(boxes))
        )
        together = self.median(*self.prep_command("--areas", listed, "-o", self.work / "areas/{name}.png"))
        apart = sum(
            self.once(*self.prep_command("--bbox", text, "-o", self.work / "one.png")).seconds
            for text in boxes
        )
        print(
            f"areas  one list {together} | {AREA_COUNT} calls {apart:.1f} s | "
            f"{together.seconds / apart:.2f} of the time",
            flush=True,
        )

    def meshes(self) -> None:
        for extension in ("stl", "glb"):
            output = self.work / f"crop.{extension}"
            cost = self.median(self.prep, "--quiet", self.work / "crop.png", "--max-error", 0.5, "-o", output)
            facts = json.loads(Path(f"{output}.json").read_text())
            print(
                f"{extension:6} {cost}, "
                f"{facts['triangles'] / facts['width'] / facts['height']:.3f} triangles a cell, "
                f"a file of {output.stat().st_size / 1e6:.0f} MB",
                flush=True,
            )

    def frames(self, box: Box) -> None:
        side, x, y = box[2] - box[0], (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        views = {
            "overview": (join(x, y - 0.83 * side, 0.63 * side), join(x, y - 0.03 * side, 0)),
            "district": (join(x, y - 0.27 * side, 0.15 * side), join(x - 0.03 * side, y + 0.03 * side, 0)),
            "close": (join(box[0] + 165, box[3] - 290, 65), join(box[0] + 225, box[3] - 165, 0)),
        }
        ways: dict[str, list[str]] = {
            "classic": ["--renderer", "classic"],
            "tess": [],
            "trace": ["--renderer", "trace"],
            "moving": ["--moving"],
        }
        gl_renderer = ""
        for name, (eye, target) in views.items():
            times: dict[str, list[float]] = {way: [] for way in ways}
            for _ in range(self.repeats):  # in turns, so that a busy moment hits all alike
                for way, options in ways.items():
                    result = json.loads(
                        output_of(
                            self.viewer,
                            self.work / "crop.png",
                            "--eye",
                            eye,
                            "--look-at",
                            target,
                            "--bench",
                            5,
                            *options,
                        )
                    )
                    times[way].append(result["median_ms"])
                    gl_renderer = result["gl_renderer"]
            medians = {way: statistics.median(values) for way, values in times.items()}
            print(
                f"{name:9}"
                + " | ".join(
                    f"{way} {ms:4.0f} ms ({ms / medians['classic']:.2f})" for way, ms in medians.items()
                ),
                flush=True,
            )
        first_frame = ["--samples", "1", "--screenshot", str(self.work / "view.png")]
        print(f"first frame of the crop {self.median(self.viewer, self.work / 'crop.png', *first_frame)}")
        cold = self.median(
            "env", "MESA_SHADER_CACHE_DISABLE=true", self.viewer, self.work / "crop.png", *first_frame
        )
        print(f"  without cached shaders{cold}")
        whole = self.once(self.viewer, self.work / "whole.png", *first_frame)
        print(f"first frame of the whole{whole}, on {gl_renderer}")


def measure_single_maps(bench: Bench, crop: Box, whole: Box) -> None:
    bench.compare_with_gdal("crop", crop)
    bench.compare_with_gdal("whole", whole)
    bench.many_areas(whole)
    bench.meshes()
    bench.frames(crop)


def main(measure: Callable[[Bench, Box, Box], None]) -> None:
    parser = argparse.ArgumentParser(description=__doc__, prog="./run bench")
    parser.add_argument("tiles", nargs="*", type=Path, metavar="DSM DTM", help="default: a generated sheet")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    parser.add_argument("--crop", help="XMIN,YMIN,XMAX,YMAX; default: 1.5 km in the middle")
    arguments = parser.parse_args()
    if len(arguments.tiles) not in (0, 2) or not all(path.is_file() for path in arguments.tiles):
        parser.error("name a surface file and a terrain file, or neither")
    services = (Path(__file__).parents[1] / "support/no_services.h").read_text()
    os.environ.update(dict.fromkeys(re.findall(r"HOOGTE_\w+_URL", services), "closed://"))
    with tempfile.TemporaryDirectory(dir=arguments.build) as folder:
        bench = Bench(arguments.build, Path(folder), arguments.repeats)
        if arguments.tiles:
            bench.surface, bench.terrain = (path.resolve() for path in arguments.tiles)
        else:
            bench.generate()
        whole = bench.extent()
        x, y = (whole[0] + whole[2]) // 2, (whole[1] + whole[3]) // 2
        half = min(CROP_M, whole[2] - whole[0], whole[3] - whole[1]) // 2
        west, south, east, north = map(
            float, (arguments.crop or join(x - half, y - half, x + half, y + half)).split(",")
        )
        measure(bench, (west, south, east, north), whole)


if __name__ == "__main__":
    main(measure_single_maps)
