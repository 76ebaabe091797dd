"""The tables of hoogte-prep in docs/performance.md."""
import json
import random
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import sheets
from harness import Bench, Call, Cost, heading, join, output_of, remove, row

AREA_M, AREA_COUNT, AREAS_APART = 100, 200, 20
COUNTRY_SHEETS = 1373
GDAL2TILES = "gdal2tiles.py -q --processes 2 --zoom 10-17 --tilesize 512 --xyz --webviewer none".split()


def megabytes_in(path: Path) -> float:
    return sum(file.stat().st_size for file in (path.rglob("*.png") if path.is_dir() else [path])) / 1e6


def with_size(cost: Cost, output: Path) -> str:
    return f"{cost}, writes {megabytes_in(output):.1f} MB"


class Tables:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.work, self.crop, self.whole = bench, bench.work, bench.crop, bench.whole
        self.sheet: list[object] = ["--dsm", bench.surface, "--dtm", bench.terrain]
        self.cropped: list[object] = [*self.sheet, "--bbox", join(*self.crop)]

    def heading(self, *names: str) -> None:
        heading(*names, *["Times as fast as the other build"] * bool(self.bench.other))

    def call(self, options: list[object], output: str) -> Call:
        return [self.bench.prep, "--quiet", *options, "-o"], self.work / "own" / output

    def timed(self, options: list[object], output: str, *rivals: Call) -> tuple[list[Cost], list[str]]:
        """The costs of this build and of the rivals, and a cell on the other build if there is one."""
        calls = [self.call(options, output), *rivals]
        if not self.bench.other:
            return self.bench.in_turns(*calls), []
        other = [self.bench.other / "bin/hoogte-prep", *calls[0][0][1:]], self.work / "other" / output
        *costs, theirs = self.bench.in_turns(*calls, other)
        return costs, [f"{theirs.seconds / costs[0].seconds:.2f}"]

    def derived(self, name: str, make: Callable[[Path, Path], None]) -> list[object]:
        """The options for inputs that are made from each model."""
        remove(self.work / "in")
        (self.work / "in").mkdir()
        dsm, dtm = self.work / "in" / f"R_{name}", self.work / "in" / f"M_{name}"
        make(self.bench.surface, dsm)
        make(self.bench.terrain, dtm)
        return ["--dsm", dsm, "--dtm", dtm]

    def gdal_commands(self) -> Cost:
        """Crop both, fill the terrain, subtract, fill again, and scale to 16 bits."""
        dsm, dtm, ground, above, filled = (self.work / f"gdal_{step}.tif" for step in range(5))
        west, south, east, north = self.crop
        crop = [*"gdal_translate -q --config GDAL_NUM_THREADS ALL_CPUS -projwin".split(), west, north]
        fill = "gdal_fillnodata.py -q -md 2000".split()
        subtract = "gdal_calc.py --quiet --overwrite --calc=A-B --NoDataValue=-9999".split()
        scale = "gdal_translate -q -ot UInt16 -scale -5 160 0 65535 -a_nodata none -co ZLEVEL=1".split()
        steps: list[list[object]] = [
            [*crop, east, south, self.bench.surface, dsm],
            [*crop, east, south, self.bench.terrain, dtm],
            [*fill, dtm, ground],
            [*subtract, "-A", dsm, "-B", ground, f"--outfile={above}"],
            [*fill, above, filled],
            [*scale, filled, self.work / "gdal.png"],
        ]
        costs = [self.bench.once(*step) for step in steps]
        return Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))

    def peers(self) -> None:
        self.heading("Job", "Hoogte", "The fastest peer", "Times as fast")
        peer = [sys.executable, "-B", Path(__file__).with_name("peer.py"), *self.sheet[1::2]]
        own, other = self.work / "own/a.png", self.work / "peer.png"
        seconds = []
        for name, box in (("The crop", self.crop), ("The whole sheet", self.whole)):
            options = [*self.sheet, "--bbox", join(*box)]
            (ours, theirs), build = self.timed(options, own.name, ([*peer, join(*box)], other))
            ratio = theirs.seconds / ours.seconds
            row(name, with_size(ours, own), with_size(theirs, other), f"{ratio:.1f}", *build)
            seconds.append(ours.seconds)
        times = self.gdal_commands().seconds / seconds[0]
        print(f"\nOn the crop, GDAL's own commands take {times:.0f} times as long as Hoogte.")

    def jobs(self) -> None:
        self.heading("The whole sheet", "Time and memory", "Of the plain job's time")
        jobs: list[tuple[str, list[object], str]] = [
            ("As `.tif`", self.sheet, "a.tif"),
            ("`--tile 2000`", [*self.sheet, "--tile", 2000], "tiles/{x}_{y}.png"),
            ("`--crs EPSG:32631`", [*self.sheet, "--crs", "EPSG:32631"], "a.png"),
            ("`--resolution 5`", [*self.sheet, "--resolution", 5], "a.png"),
            ("`--resolution 5`, as `.tif`", [*self.sheet, "--resolution", 5], "a.tif"),
            ("Nearly all sea", self.derived("sea.tif", sheets.at_sea), "a.png"),
        ]
        for name, options, output in jobs:
            (cost, plain), build = self.timed(options, output, self.call(self.sheet, "plain.png"))
            row(name, cost, f"{cost.seconds / plain.seconds:.2f}", *build)

    def list_areas(self) -> list[str]:
        chance = random.Random(1)
        west, south, east, north = self.whole
        corners = [
            (round(chance.uniform(west, east - AREA_M)), round(chance.uniform(south, north - AREA_M)))
            for _ in range(AREA_COUNT)
        ]
        boxes = [join(x, y, x + AREA_M, y + AREA_M) for x, y in corners]
        lines = ["name,xmin,ymin,xmax,ymax", *(f"{i},{box}" for i, box in enumerate(boxes))]
        (self.work / "areas.csv").write_text("\n".join(lines))
        return boxes

    def scale(self) -> None:
        def once(name: str, options: list[object], output: str = "a.png") -> None:
            command, path = self.call(options, output)
            remove(path)
            row(name, self.bench.once(*command, path))

        heading("Job, run once", "Time and memory")
        once("The sheet with `--threads 16`", [*self.sheet, "--threads", 16])
        once("The sheet from its zips", self.derived("sheet.zip", sheets.zipped))
        once("Four sheets as one PNG", self.derived("four", sheets.two_by_two))
        crowd = self.derived("crowd", partial(sheets.in_a_crowd, count=COUNTRY_SHEETS))
        once(f"The crop from folders of {2 * COUNTRY_SHEETS:,} files", [*crowd, "--bbox", join(*self.crop)])
        boxes = self.list_areas()
        listed = [*self.sheet, "--areas", self.work / "areas.csv"]
        once(f"{AREA_COUNT} areas of {AREA_M} m from one list", listed, "areas/{name}.png")
        calls = [self.call([*self.sheet, "--bbox", box], "one.png") for box in boxes[:AREAS_APART]]
        seconds = sum(self.bench.once(*command, path).seconds for command, path in calls) / AREAS_APART
        row(f"One of those areas alone, as the mean of {AREAS_APART}", f"{seconds:.2f} s")

    def packings(self) -> None:
        heading("Input", "Time and memory")
        stated = ["--src-crs", "EPSG:28992", "--nodata", sheets.NODATA]  # which XYZ lacks
        for name, path in sheets.packed(self.bench.surface, self.work / "packed"):
            row(name, *self.bench.in_turns(self.call(["--dsm", path, *stated], "a.png")))

    def meshes(self) -> None:
        self.heading("The crop", "Time and memory", "Triangles", "Error")
        goals = [(extension, "--max-error", 0.5) for extension in ("stl", "obj", "glb")]
        for extension, option, value in [*goals, ("stl", "--max-triangles", 1000000)]:
            [cost], build = self.timed([*self.cropped, option, value], f"a.{extension}")
            own, *other = (
                json.loads((self.work / folder / f"a.{extension}.json").read_text())
                for folder in ["own", "other"][: 1 + len(build)]
            )
            row(
                f"`.{extension}`, `{option} {value}`",
                with_size(cost, self.work / f"own/a.{extension}"),
                f"{own['triangles']:,}",
                f"{own['max_error_m']:.2f} m",
                *(f"{times}; its error: {facts['max_error_m']:.2f} m" for times, facts in zip(build, other)),
            )

    def tiles(self) -> None:
        heading("Job", "Hoogte", "Beside it")
        for name, options in (("crop", self.cropped), ("sheet", self.sheet)):
            pyramid, single = self.call([*options, "--pyramid"], "pyramid"), self.call(options, "a.png")
            ours, one = self.bench.in_turns(pyramid, single)
            beside = f"One PNG: {with_size(one, single[1])}"
            row(f"The {name} as a pyramid", with_size(ours, pyramid[1]), beside)
        resumed = self.bench.once(*pyramid[0], pyramid[1], "--resume", "--preview", self.work / "a.png")
        row("`--resume` on that pyramid, with a preview", resumed, "")
        command, packed = self.call([*self.cropped, "--encode", "terrarium"], "packed.png")
        output_of(*command, packed)
        web, folder = self.call(self.cropped, "a.pmtiles"), self.work / "xyz"
        ours, theirs = self.bench.in_turns(web, ([*GDAL2TILES, packed], folder))
        row("The crop as `.pmtiles`", with_size(ours, web[1]), f"gdal2tiles: {with_size(theirs, folder)}")
