"""Reads and writes heightmaps by the formula in the docs, without any of Hoogte's code."""
import json
from pathlib import Path

import numpy as np
from PIL import Image

MEASURED, FILLED, WATER, OUTSIDE = range(4)


class Heightmap:
    def __init__(self, path):
        self.meta = meta = json.loads(Path(f"{path}.json").read_text())
        self.samples = np.array(Image.open(path))
        self.step = (meta["max_height_m"] - meta["min_height_m"]) / (2 ** meta["bits"] - 1)
        self.heights = meta["min_height_m"] + self.samples * self.step
        self.box = meta["bbox"]
        self.mask = np.array(Image.open(Path(path).parent / meta["mask"])) if "mask" in meta else None

    def window(self, box):
        """The slice for a box on this map's cells."""
        cell = (self.box[2] - self.box[0]) / self.meta["width"]
        west, east = (round((x - self.box[0]) / cell) for x in (box[0], box[2]))
        north, south = (round((self.box[3] - y) / cell) for y in (box[3], box[1]))
        return np.s_[north:south, west:east]

    def centres(self):
        """The x and the y of every cell."""
        rows, columns = np.mgrid[: self.meta["height"], : self.meta["width"]] + 0.5
        return (
            self.box[0] + columns * (self.box[2] - self.box[0]) / self.meta["width"],
            self.box[3] - rows * (self.box[3] - self.box[1]) / self.meta["height"],
        )

    def assert_equals(self, expected, where=..., slack=1e-4):
        """Within half a height step."""
        assert self.heights.shape == np.shape(expected)
        assert np.abs(self.heights - expected)[where].max() <= self.step / 2 + slack


def write_heightmap(path, heights, cell=1.0, corner=(155000, 463000), mask=None, **fields):
    """`corner` is the south-west one."""
    low, high = float(heights.min()), float(heights.max())
    rows, columns = heights.shape
    Image.fromarray(np.round((heights - low) / (high - low or 1) * 65535).astype(np.uint16)).save(path)
    if mask is not None:
        Image.fromarray(mask.astype(np.uint8), "P").save(f"{path}.mask.png", bits=8)
        fields["mask"] = Path(path).name + ".mask.png"
    Path(f"{path}.json").write_text(
        json.dumps(
            {
                "format": "hoogte-heightmap",
                "version": 1,
                "width": columns,
                "height": rows,
                "bits": 16,
                "min_height_m": low,
                "max_height_m": high,
                "height_kind": "above-ground",
                "crs": "EPSG:28992",
                "bbox": [*corner, corner[0] + columns * cell, corner[1] + rows * cell],
                "cell_size_m": [cell, cell],
                **fields,
            }
        )
    )
    return Heightmap(path)
