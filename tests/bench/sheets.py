"""Inputs for the benchmarks: pairs of models as large as an AHN sheet, and stored as PDOK stores one."""
import os
import shutil
import subprocess
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal

gdal.UseExceptions()

COLUMNS, ROWS = 10000, 12500
AFFINE = (80000, 0.5, 0, 456250, 0, -0.5)
SITES = ["ahn/amsterdam-jordaan", "ahn/leiden-centre"]
MODELS = {"R": "dsm.tif", "M": "dtm.tif"}  # by the letter that starts a sheet's name
NODATA = float(np.finfo(np.float32).max)
STORAGE = "TILED=YES BLOCKXSIZE=512 BLOCKYSIZE=512 COMPRESS=DEFLATE PREDICTOR=3 NUM_THREADS=ALL_CPUS".split()
BAND_ROWS = 512
PACKED_TILES = 300


def create(path: Path, columns: int, rows: int, *options: str) -> gdal.Dataset:
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(path), columns, rows, 1, gdal.GDT_Float32, [*STORAGE, *options]
    )
    dataset.SetProjection("EPSG:28992")
    dataset.SetGeoTransform(AFFINE)
    dataset.GetRasterBand(1).SetNoDataValue(NODATA)
    return dataset


def read(path: Path) -> NDArray[np.float32]:
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    return np.where(band.GetMaskBand().ReadAsArray() > 0, band.ReadAsArray(), np.float32("nan"))


def back_and_forth(places: NDArray[np.int_], length: int) -> NDArray[np.int_]:
    return np.where(places // length % 2 == 0, places % length, length - 1 - places % length)


def mirror(sites: list[Path], path: Path) -> None:
    """The sites side by side, over and over. A slow swell keeps a compressor from finding repeats."""
    pieces = [read(site) for site in sites]
    rows = min(len(piece) for piece in pieces)
    pattern = np.hstack([piece[:rows] for piece in pieces])
    x = np.arange(COLUMNS)
    dataset = create(path, COLUMNS, ROWS)
    for top in range(0, ROWS, BAND_ROWS):
        y = np.arange(top, min(top + BAND_ROWS, ROWS))
        plain = pattern[np.ix_(back_and_forth(y, rows), back_and_forth(x, pattern.shape[1]))]
        heights = plain * (1 + np.outer(np.sin(y / 700), np.cos(x / 650)) / 7)
        heights += np.add.outer(np.sin(y / 1100), np.cos(x / 950)) * 1.5
        dataset.GetRasterBand(1).WriteArray(np.where(np.isnan(heights), NODATA, heights.round(4)), 0, top)


def find_or_make(folder: Path, town: Path) -> list[Path]:
    """Of two real sites if HOOGTE_TEST_DATA has them, and else of the sample town."""
    data = os.environ.get("HOOGTE_TEST_DATA")
    kept = folder / ("real" if data else "town")
    if not kept.exists():
        print(f"Making a sheet in {kept}...", flush=True)
        folder.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as work:
            pair, tiles = Path(work, "pair"), Path(work, "tiles")
            pair.mkdir()
            if not data:
                subprocess.run([town, tiles, "--size", "5000x6250"], check=True, stdout=subprocess.DEVNULL)
            for letter, name in MODELS.items():
                if data:
                    mirror([Path(data, site, name) for site in SITES], pair / name)
                else:
                    joined = gdal.BuildVRT("", [str(tile) for tile in sorted(tiles.glob(f"{letter}_*"))])
                    gdal.Translate(str(pair / name), joined, creationOptions=STORAGE)
            pair.rename(kept)
    return [kept / name for name in MODELS.values()]


def at_sea(model: Path, path: Path) -> None:
    """Keeps a thirtieth, in the south-east corner."""
    source = gdal.Open(str(model))
    columns, rows = source.RasterXSize, source.RasterYSize
    land = (columns - columns // 6, rows - rows // 5, columns // 6, rows // 5)
    dataset = create(path, columns, rows)
    dataset.SetGeoTransform(source.GetGeoTransform())
    dataset.SetProjection(source.GetProjection())
    dataset.GetRasterBand(1).SetNoDataValue(source.GetRasterBand(1).GetNoDataValue())
    dataset.GetRasterBand(1).WriteArray(source.ReadAsArray(*land), *land[:2])


def moved(source: gdal.Dataset, east: int, south: int) -> list[float]:
    """Its geotransform, so many times its own size away."""
    affine = list(source.GetGeoTransform())
    affine[0] += east * source.RasterXSize * affine[1]
    affine[3] += south * source.RasterYSize * affine[5]
    return affine


def two_by_two(model: Path, path: Path) -> None:
    path.mkdir()
    for i in range(4):
        copy = gdal.Open(str(shutil.copyfile(model, path / f"{i}.tif")), gdal.GA_Update)
        copy.SetGeoTransform(moved(copy, i % 2, i // 2))


def in_a_crowd(model: Path, path: Path, count: int) -> None:
    """A folder of so many sheets, of which the others are empty and lie further off."""
    path.mkdir()
    (path / "own.tif").symlink_to(model.resolve())
    source = gdal.Open(str(model))
    for i in range(1, count):
        other = create(path / f"{i}.tif", source.RasterXSize, source.RasterYSize, "SPARSE_OK=YES")
        other.SetProjection(source.GetProjection())
        other.SetGeoTransform(moved(source, 2 + i % 40, -(i // 40)))


def zipped(model: Path, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(model, model.name)


def packed(model: Path, folder: Path) -> Iterator[tuple[str, Path]]:
    """Parts of a model, as text and as many tiles."""
    (folder / "tiles").mkdir(parents=True)
    for name, file in (("4 million lines of XYZ", "part.xyz"), ("The same as ESRI ASCII", "part.asc")):
        gdal.Translate(str(folder / file), str(model), srcWin=[0, 0, 2000, 2000])
        yield name, folder / file
    for i in range(PACKED_TILES):
        window = [i % 20 * 500, i // 20 * 500, 500, 500]
        gdal.Translate(str(folder / f"tiles/{i}.tif"), str(model), srcWin=window)
    yield f"{PACKED_TILES} tiles of 1 MB in a folder", folder / "tiles"
    with tarfile.open(folder / "tiles.tar.gz", "w:gz", compresslevel=1) as archive:
        archive.add(folder / "tiles", "tiles")
    yield "The same in a `.tar.gz`", folder / "tiles.tar.gz"
