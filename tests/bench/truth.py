"""Judges what the viewer shows, by rays that are marched through the bilinear surface on the CPU."""
import json
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal

from harness import join

Floats = NDArray[np.float64]
Point = tuple[float, float, float]
View = tuple[Point, Point]  # the eye, and what it looks at

WIDTH, HEIGHT, FOV_DEG = 1280, 720, 45
PYRAMID_TILE = 512
JUDGED_PIXELS, TOLERANCE_M, STEPS_A_CELL = 2000, 0.25, 5


def options_for(view: View) -> list[object]:
    return ["--eye", join(*view[0]), "--look-at", join(*view[1]), "--size", f"{WIDTH}x{HEIGHT}"]


def read_elevations(path: Path) -> NDArray[np.float32]:
    _, size, _, cells = path.read_bytes().split(b"\n", 3)
    return np.frombuffer(cells, np.float32).reshape(-1, int(size.split()[0]))[::-1]


class Surface:
    """A heightmap, or level 0 of a pyramid."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.index = json.loads(Path(path / "pyramid.json" if path.is_dir() else f"{path}.json").read_text())
        self.box: list[float] = self.index["bbox"]
        self.cell = (self.box[2] - self.box[0]) / self.index["width"]
        self.side: int = PYRAMID_TILE if path.is_dir() else max(self.index["width"], self.index["height"])
        self.tiles: dict[int, Floats] = {}

    def tile(self, column: int, row: int) -> Floats:
        image = gdal.Open(str(self.path / f"0/{column}_{row}.png" if self.path.is_dir() else self.path))
        sidecar = json.loads(image.GetMetadataItem("hoogte-heightmap"))
        low, high = sidecar["min_height_m"], sidecar["max_height_m"]
        return np.asarray(low + image.ReadAsArray() / 65535 * (high - low), np.float32)

    def cells(self, columns: NDArray[np.int64], rows: NDArray[np.int64]) -> Floats:
        heights, names = np.empty(len(columns)), (rows // self.side << 16) + columns // self.side
        for name in np.unique(names).tolist():
            if name not in self.tiles:
                self.tiles[name] = self.tile(name & 0xFFFF, name >> 16)
            here = names == name
            heights[here] = self.tiles[name][rows[here] % self.side, columns[here] % self.side]
        return heights

    def first_hits(self, eye: Floats, ways: Floats) -> Floats:
        """The height at which each ray goes under the bilinear surface, or NaN."""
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


def shares_right(surface: Surface, view: View, pictures: list[NDArray[np.float32]]) -> list[float]:
    """A pixel is right when it is near what the surface shows at any of nine places in it."""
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
    truth = surface.first_hits(eye, ways / np.linalg.norm(ways, axis=1)[:, None]).reshape(9, -1)
    judged = np.isfinite(truth).all(axis=0)
    low, high = truth[:, judged].min(0) - TOLERANCE_M, truth[:, judged].max(0) + TOLERANCE_M
    values = (picture[rows, columns][judged] for picture in pictures)
    return [float(np.mean((low <= value) & (value <= high))) for value in values]
