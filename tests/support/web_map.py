"""Reads a .pmtiles file through npm's reader, and its tiles by the published formulas."""
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from support.programs import PATIENCE_S, ROOT

TILE = 512


def degrees_of(zoom, x, y):
    """The longitude and latitude of each pixel's centre."""
    rows, columns = (np.mgrid[:TILE, :TILE] + 0.5) / TILE
    latitudes = np.arctan(np.sinh(np.pi * (1 - 2 * (y + rows) / 2**zoom)))
    return (x + columns) / 2**zoom * 360 - 180, np.degrees(latitudes)


class WebMap:
    def __init__(self, path):
        self.folder = Path(tempfile.mkdtemp(dir=".")) / "tiles"
        call = ["node", ROOT / "tests/support/read_pmtiles.mjs", path, self.folder]
        facts = json.loads(subprocess.check_output(call, timeout=PATIENCE_S))
        self.header, self.metadata = facts["header"], facts["metadata"]
        self.max_zoom = self.header["maxZoom"]
        self.names = sorted(tuple(map(int, tile.stem.split("_"))) for tile in self.folder.iterdir())
        assert len(self.names) == self.header["numAddressedTiles"]

    def tiles(self, zoom):
        return [name for name in self.names if name[0] == zoom]

    def heights(self, zoom, x, y):
        image = Image.open(self.folder / f"{zoom}_{x}_{y}.png")
        assert (image.size, image.mode) == ((TILE, TILE), "RGB")
        packed = np.array(image) @ [65536, 256, 1]
        return packed / 256 - 32768 if self.metadata["encoding"] == "terrarium" else packed / 10 - 10000

    def mosaic(self, zoom):
        """All tiles of a zoom side by side, with NaN where there is none, and the first one's x and y."""
        places = np.array(self.tiles(zoom))[:, 1:]
        first = places.min(axis=0)
        whole = np.full((places.max(axis=0) - first + 1)[::-1] * TILE, np.nan)
        for x, y in places:
            whole[(y - first[1]) * TILE:, (x - first[0]) * TILE:][:TILE, :TILE] = self.heights(zoom, x, y)
        return whole, first
