"""The generated town, with the heights that it really has."""
from osgeo import gdal

from support import rasters

LAND, OPEN_WATER, BUILDING, GLASS, TREE, AFLOAT = range(6)
BOX = (80500, 454500, 81500, 455500)
WATER_LEVEL_M = -0.4


class Town:
    def __init__(self, folder):
        self.folder = folder
        self.tiles = folder / "tiles"

    def mosaic(self, prefix):
        """R, M, surface, terrain, cover or classes, as one VRT."""
        path = self.folder / f"{prefix}.vrt"
        if not path.exists():
            gdal.BuildVRT(str(path), sorted(str(tile) for tile in self.folder.glob(f"*/{prefix}_*.tif")))
        return str(path)

    def read(self, prefix, box=BOX):
        window = [box[0], box[3], box[2], box[1]]
        gdal.Translate("/vsimem/part.tif", self.mosaic(prefix), projWin=window)
        return rasters.read("/vsimem/part.tif")
