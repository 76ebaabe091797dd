"""Reads and writes heightmaps by the formula in the docs, without any of Hoogte's code."""
import io
import json
import struct
from pathlib import Path

import numpy as np
from PIL import Image

MEASURED, FILLED, WATER, OUTSIDE = range(4)
NO_CLASS, OTHER, GROUND, TREE, BUILDING, OPEN_WATER, BRIDGE = 0, 1, 2, 5, 6, 9, 17


def chunks_of(path):
    """Each chunk of a PNG: its type, the place of its data, and that data."""
    data, at = Path(path).read_bytes(), 8
    while at < len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        yield kind, at + 8, data[at + 8:at + 8 + length]
        at += length + 12


def inner_labels(path):
    """The mask and the classes that travel inside a PNG."""
    inner = b"".join(data for kind, _, data in chunks_of(path) if kind == b"hgLB")
    colours = np.array(Image.open(io.BytesIO(inner)).convert("RGB"))
    return colours[..., 0], colours[..., 1]


class Heightmap:
    def __init__(self, path):
        self.meta = meta = json.loads(Path(f"{path}.json").read_text())
        self.samples = np.array(Image.open(path))
        self.step = (meta["max_height_m"] - meta["min_height_m"]) / (2 ** meta["bits"] - 1)
        self.heights = meta["min_height_m"] + self.samples * self.step
        self.box = meta["bbox"]
        self.mask, self.classes = (
            np.array(Image.open(Path(path).parent / meta[name])) if name in meta else None
            for name in ("mask", "classes")
        )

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
