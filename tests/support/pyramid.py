"""Reads a pyramid as docs/pyramid.md describes it, without any of Hoogte's code."""
import io
import json
import struct
from pathlib import Path

import numpy as np
from PIL import Image

from support.heightmap import OUTSIDE

TILE = 512


def chunks_of(data, name):
    at = 8
    while at < len(data):
        size, kind = struct.unpack(">I4s", data[at:][:8])
        if kind == name:
            yield data[at + 8:][:size]
        at += size + 12


class Lone:
    """A PNG heightmap with no file beside it. Heights are NaN outside the input."""

    def __init__(self, path):
        image = Image.open(path)
        self.meta = meta = json.loads(image.text["hoogte-heightmap"])
        inner = Image.open(io.BytesIO(b"".join(chunks_of(Path(path).read_bytes(), b"hgLB"))))
        self.marks, self.classes, _ = np.moveaxis(np.array(inner.convert("RGB")), 2, 0)
        self.step = (meta["max_height_m"] - meta["min_height_m"]) / 65535
        self.heights = meta["min_height_m"] + np.array(image) * self.step
        self.heights[self.marks == OUTSIDE] = np.nan


class Pyramid:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.index = json.loads((self.folder / "pyramid.json").read_text())
        self.levels = self.index["levels"]

    def shape(self, level):
        return tuple(-(-self.index[side] >> level) for side in ("height", "width"))

    def listed(self, level):
        """The x and y of each tile that the index promises."""
        runs = self.index["tile_runs"]
        rows = -(-self.index["height"] // TILE)
        exists = np.repeat(np.arange(len(runs)) % 2 == 0, runs).reshape(rows, -1)
        return {(int(x) >> level, int(y) >> level) for y, x in np.argwhere(exists)}

    def paths(self):
        return {Path(f"{level}/{x}_{y}.png") for level in range(self.levels) for x, y in self.listed(level)}

    def tile(self, level, x, y):
        return Lone(self.folder / f"{level}/{x}_{y}.png")

    def read(self, level, band="heights"):
        whole = np.full(self.shape(level), {"heights": np.nan, "marks": OUTSIDE, "classes": 0}[band])
        for x, y in self.listed(level):
            whole[y * TILE:, x * TILE:][:TILE, :TILE] = getattr(self.tile(level, x, y), band)
        return whole
