"""Times whole processes in turns, and prints the rows of the manual's tables."""
import json
import shutil
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

Box = tuple[float, float, float, float]
Call = tuple[list[object], Path]  # a command without its last word, and that word: its output
ENOUGH_S = 30  # a command that has run this long in all is not repeated


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.{2 if self.seconds < 3 else 1}f} s, {self.megabytes:.0f} MB"


def join(*numbers: float) -> str:
    return ",".join(f"{number:.12g}" for number in numbers)


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def remove(output: Path) -> None:
    """With a name for tiles, their folder."""
    path = output.parent if "{" in output.name else output
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    print("|---" * len(names) + "|")


def extent_of(path: Path) -> Box:
    corners = json.loads(output_of("gdalinfo", "-json", path))["cornerCoordinates"]
    (west, south), (east, north) = corners["lowerLeft"], corners["upperRight"]
    return west, south, east, north


@dataclass
class Bench:
    build: Path
    other: Path | None  # a build to compare with
    work: Path
    surface: Path
    terrain: Path
    crop: Box
    whole: Box
    repeats: int

    @property
    def prep(self) -> Path:
        return self.build / "bin/hoogte-prep"

    @property
    def viewer(self) -> Path:
        return self.build / "bin/hoogte-viewer"

    def heightmap(self, name: str, box: Box, build: Path | None = None) -> Path:
        """With its mask beside it, without which version 1.0 draws no water."""
        path, prep = self.work / name, (build or self.build) / "bin/hoogte-prep"
        models = ["--dsm", self.surface, "--dtm", self.terrain]
        output_of(prep, "--quiet", *models, "--bbox", join(*box), *["--mask"] * bool(build), "-o", path)
        return path

    def once(self, *command: object) -> Cost:
        start = time.perf_counter()
        output_of("/usr/bin/time", "--format=%M", f"--output={self.work / 'memory'}", *command)
        return Cost(time.perf_counter() - start, int((self.work / "memory").read_text()) / 1024)

    def in_turns(self, *calls: Call) -> list[Cost]:
        """The median of each. In turns, a busy moment hits all alike."""
        runs: list[list[Cost]] = [[] for _ in calls]
        for _ in range(self.repeats):
            for costs, (command, output) in zip(runs, calls):
                if sum(cost.seconds for cost in costs) < ENOUGH_S:
                    remove(output)
                    costs.append(self.once(*command, output))
        return [
            Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))
            for costs in runs
        ]
