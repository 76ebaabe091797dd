"""The real sites on which quality is measured, in a folder as for HOOGTE_TEST_DATA."""
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, gdal_array

from harness import output_of
from sheets import read

Heights = NDArray[np.float32]
Mask = NDArray[np.bool_]

FOLDERS = {
    "Jordaan": "ahn/amsterdam-jordaan",
    "Leiden": "ahn/leiden-centre",
    "Sassenheim": "ahn/motorway-sassenheim",
    "Delft": "ahn/delft-highest-point",
    "French village": "world/france-village",
}
MAPPED_BITS = {"buildings": 1, "trees": 2, "water": 4}
CLASS_CODES = {"buildings": 6, "trees": 5, "water": 9}
SEARCH_CELLS = 3000


def around(cells: NDArray[np.generic], reach: int) -> NDArray[np.generic]:
    """Each cell's square of neighbours, along two more axes."""
    side = 2 * reach + 1
    return np.lib.stride_tricks.sliding_window_view(np.pad(cells, reach, "edge"), (side, side))


def shrunk(mask: Mask, reach: int) -> Mask:
    return np.asarray(around(mask, reach).all(axis=(2, 3)))


def spans(heights: Heights) -> Heights:
    """From the lowest to the highest of each cell's neighbours."""
    return np.asarray(np.ptp(around(heights, 1), axis=(2, 3)))


def filled_by_gdal(heights: Heights) -> Heights:
    filled, is_measured = np.nan_to_num(heights), np.isfinite(heights).astype(np.uint8)
    target, mask = gdal_array.OpenArray(filled), gdal_array.OpenArray(is_measured)
    gdal.FillNodata(target.GetRasterBand(1), mask.GetRasterBand(1), SEARCH_CELLS, 0, ["TEMP_FILE_DRIVER=MEM"])
    target.FlushCache()
    return filled


@dataclass
class Sites:
    programs: Path
    data: Path
    work: Path

    def models(self, site: str) -> tuple[Heights, Heights]:
        return read(self.data / FOLDERS[site] / "dsm.tif"), read(self.data / FOLDERS[site] / "dtm.tif")

    def mapped(self, site: str, name: str) -> Mask:
        truth = gdal.Open(str(self.data / "truth" / f"{Path(FOLDERS[site]).name}.tif")).ReadAsArray()
        return np.asarray(truth & MAPPED_BITS[name] > 0)

    def prep(self, site: str, output: str, *options: str, **models: Heights) -> Path:
        """Of `dsm` and `dtm`, which lie where the site does."""
        like, inputs = gdal.Open(str(self.data / FOLDERS[site] / "dsm.tif")), []
        for name, heights in models.items():
            path = self.work / f"{name}.tif"
            gdal.Translate(str(path), gdal_array.OpenArray(heights, like), noData=np.nan)
            inputs += [f"--{name}", str(path)]
        output_of(self.programs / "hoogte-prep", "--quiet", *inputs, *options, "-o", self.work / output)
        return self.work / output

    def heights(self, site: str, *options: str, **models: Heights) -> Heights:
        return read(self.prep(site, "out.tif", *options, **models))

    def classes(self, site: str, **models: Heights) -> NDArray[np.uint8]:
        path = self.prep(site, "out.png", "--classes", **models)
        return np.asarray(gdal.Open(f"{path}.classes.png").ReadAsArray())
