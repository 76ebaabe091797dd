"""Smooth hills with a few towers: just too large for the viewer to draw whole."""
import os
import shutil

import numpy as np

from support import pictures, rasters
from support.programs import prep

SIDE = 4700  # cells of a metre
WEST, SOUTH = 650000, 5300000
# East and north of the corner, the side, and the height of the top.
SPIRE = (3000, 4300, 3, 190)
BLOCK = (1000, 1000, 24, 160)


def at(east, north, height):
    return WEST + east, SOUTH + north, height


def hills(east, north):
    return 40 + 25 * np.sin(east / 310) * np.cos(north / 270)


def errors(shown, eye, target, fov_deg=45):
    """For each pixel, how far from the hills its ray is where it has the height that is shown."""
    rows, columns = np.indices(shown.shape) + 0.5
    ways = pictures.rays(eye, target, shown.shape[::-1], columns, rows, fov_deg)
    points = eye + ways * ((shown - eye[2]) / ways[..., 2])[..., None]
    return np.abs(hills(points[..., 0] - WEST, points[..., 1] - SOUTH) - shown)


class Region:
    def __init__(self, folder):
        centres = np.arange(SIDE, dtype=np.float32) + 0.5
        heights = hills(centres, centres[::-1, None])
        for east, north, side, top in (SPIRE, BLOCK):
            heights[SIDE - north - side : SIDE - north, east : east + side] = top
        self.source, self.folder = folder / "dsm.tif", folder / "region"
        rasters.write(self.source, heights, WEST, SOUTH + SIDE, cell=1, crs="EPSG:25832")
        prep(self.source, "--height", "surface", "--pyramid", "-o", self.folder)

    def copy(self, folder):
        """Its files are links, so a test may remove them but not write to them."""
        return shutil.copytree(self.folder, folder, copy_function=os.link)
