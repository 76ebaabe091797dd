"""Small inputs, written through GDAL. In arrays, NaN is a hole."""
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
FLT_MAX = float(np.finfo(np.float32).max)
WEST, NORTH = 81000, 455000


def reference(crs):
    result = osr.SpatialReference()
    result.SetFromUserInput(crs)
    result.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return result


def transform(source, target, x, y):
    points = np.column_stack([np.ravel(x), np.ravel(y)]).astype(float)
    moved = np.array(
        osr.CoordinateTransformation(reference(source), reference(target)).TransformPoints(points)
    )
    return moved[:, 0].reshape(np.shape(x)), moved[:, 1].reshape(np.shape(x))


def write(
    path,
    values,
    west=WEST,
    north=NORTH,
    cell=0.5,
    crs="EPSG:28992",
    nodata=FLT_MAX,
    hole=None,
    dtype="float32",
    affine=None,
    driver="GTiff",
    options=(),
    edit=None,
):
    """`hole` is what holes are stored as, when that is not the nodata tag."""
    stored = nodata if hole is None else hole
    values = np.asarray(values, float)
    values = (values if stored is None else np.where(np.isnan(values), stored, values)).astype(dtype)
    dataset = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(values))
    dataset.SetGeoTransform(affine or (west, cell, 0, north, 0, -cell))
    if crs:
        dataset.SetSpatialRef(reference(crs))
    if nodata is not None:
        dataset.GetRasterBand(1).SetNoDataValue(nodata)
    if edit:
        edit(dataset)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    gdal.GetDriverByName(driver).CreateCopy(str(Path(path).absolute()), dataset, options=list(options))
    return path


def read(path):
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    return np.where(band.GetMaskBand().ReadAsArray() > 0, band.ReadAsArray(), np.nan).astype(float)


def write_pair(surface, terrain, **options):
    return ["--dsm", write("dsm.tif", surface, **options), "--dtm", write("dtm.tif", terrain, **options)]


def hills(rows, columns, seed=1):
    """Smooth, and nowhere symmetric."""
    y, x = np.mgrid[:rows, :columns]
    phase = np.random.default_rng(seed).uniform(0, 6, 3)
    return (
        10
        + 4 * np.sin(x / 23 + phase[0]) * np.cos(y / 31 + phase[1])
        + 2 * np.sin((x + 2 * y) / 57 + phase[2])
    )


def gdal_fill(heights):
    """GDAL's inverse-distance fill: the peer to beat."""
    dataset = gdal.GetDriverByName("MEM").CreateCopy(
        "", gdal_array.OpenArray(np.nan_to_num(heights, nan=-9999))
    )
    dataset.GetRasterBand(1).SetNoDataValue(-9999)
    gdal.FillNodata(dataset.GetRasterBand(1), None, 2000, 0, ["TEMP_FILE_DRIVER=MEM"])
    return dataset.ReadAsArray()
