"""Polygons to clip to, and the cells that GDAL finds in them."""
import json
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr

from support import rasters


def circle(x, y, radius, points=360):
    """Like the next, in metres east and south of the corner of the tests' rasters."""
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    return ring(*zip(x + radius * np.cos(angles), y + radius * np.sin(angles)))


def ring(*points):
    return [[rasters.WEST + x, rasters.NORTH - y] for x, y in [*points, points[0]]]


def box(west, north, east, south):
    return ring((west, north), (east, north), (east, south), (west, south))


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def write(path, *geometries, crs="EPSG:28992", **named):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
        for name, geometry in [*(("", one) for one in geometries), *named.items()]
    ]
    collection = {"type": "FeatureCollection", "features": features}
    if crs:
        collection["crs"] = {"type": "name", "properties": {"name": crs}}
    Path(path).write_text(json.dumps(collection))
    return path


def cells_in(vector_path, raster_path):
    like = gdal.Open(str(raster_path))
    canvas = gdal.GetDriverByName("MEM").Create("", like.RasterXSize, like.RasterYSize)
    canvas.SetGeoTransform(like.GetGeoTransform())
    canvas.SetSpatialRef(like.GetSpatialRef())
    vectors = ogr.Open(str(vector_path))
    gdal.RasterizeLayer(canvas, [1], vectors.GetLayer(), burn_values=[1])
    return canvas.ReadAsArray() > 0
