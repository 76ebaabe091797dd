"""The fastest peer that we know for the main job: peer.py DSM DTM XMIN,YMIN,XMAX,YMAX OUT.png.

It is one process, decodes on all cores, fills with GDAL in memory, and compresses lightly.
"""
import sys

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, gdal_array
from PIL import Image

SEARCH_CELLS = 2000
Heights = NDArray[np.float32]
Mask = NDArray[np.bool_]


def crop(path: str, box: str) -> tuple[Heights, Mask]:
    """The heights, and where they are measured."""
    west, south, east, north = map(float, box.split(","))
    dataset = gdal.Open(path)
    left, cell, _, top, _, _ = dataset.GetGeoTransform()
    window = [round(length / cell) for length in (west - left, top - north, east - west, north - south)]
    heights = dataset.ReadAsArray(*window)
    return heights, heights != np.float32(dataset.GetRasterBand(1).GetNoDataValue())


def fill_in_place(heights: Heights, is_measured: Mask) -> None:
    target, mask = gdal_array.OpenArray(heights), gdal_array.OpenArray(is_measured.view(np.uint8))
    gdal.FillNodata(target.GetRasterBand(1), mask.GetRasterBand(1), SEARCH_CELLS, 0, ["TEMP_FILE_DRIVER=MEM"])
    target.FlushCache()


def main(dsm: str, dtm: str, box: str, output: str) -> None:
    gdal.UseExceptions()
    gdal.SetConfigOption("GDAL_NUM_THREADS", "ALL_CPUS")
    terrain, has_terrain = crop(dtm, box)
    fill_in_place(terrain, has_terrain)
    heights, has_surface = crop(dsm, box)
    np.subtract(heights, terrain, out=heights, where=has_surface)
    heights[~has_surface] = 0
    fill_in_place(heights, has_surface)
    heights -= heights.min()
    heights *= np.iinfo(np.uint16).max / heights.max()
    Image.fromarray(np.rint(heights, out=heights).astype(np.uint16)).save(output, compress_level=1)


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(*sys.argv[1:])
