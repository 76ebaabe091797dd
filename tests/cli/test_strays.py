"""Another tool's file beside an output gets a warning exactly when GDAL believes it."""
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from support import rasters
from support.programs import prep

SIDE = 64
WORLD = "3\n0\n0\n-3\n5\n9\n"
TEXTS = {
    "hdr": "ENVI\nsamples = 32\nlines = 32\nbands = 1\ndata type = 12\n",
    "prj": rasters.reference("EPSG:32631").ExportToWkt(),
    "tab": '!table\n!version 300\nDefinition Table\nFile "o"\nType "RASTER"\n(5,9) (0,0) Label "1",\n'
    '(69,9) (64,0) Label "2",\n(5,-55) (0,64) Label "3"\nCoordSys NonEarth Units "m"\n',
}


def write_stray(name, output):
    kind = name.rsplit(".")[-1].lower()
    if kind == "ovr":
        rasters.write(name, np.full((8, 8), 7), dtype="uint16", nodata=None)
    elif kind == "msk":
        gdal.GetDriverByName("GTiff").Create(name, SIDE, SIDE).SetMetadataItem("INTERNAL_MASK_FLAGS_1", "2")
    elif kind == "aux":
        options = ["AUX=YES", f"DEPENDENT_FILE={output}"]
        dataset = gdal.GetDriverByName("HFA").Create(name, SIDE, SIDE, 1, gdal.GDT_UInt16, options)
        dataset.SetGeoTransform((5, 3, 0, 9, 0, -3))
        dataset.BuildOverviews("NONE", [8])
    else:
        Path(name).write_text(TEXTS.get(kind, WORLD))


def as_gdal_sees(path):
    try:
        dataset = gdal.Open(path)
    except RuntimeError:
        return None
    band = dataset.GetRasterBand(1)
    small = band.ReadAsArray(buf_xsize=8, buf_ysize=8)
    return dataset.GetGeoTransform(), dataset.GetProjection(), small.tobytes(), band.GetMaskFlags()


@pytest.mark.parametrize("output", ["o.png", "o.tif", "o.r16"])
def test_strays(output):
    arguments = [rasters.write("dsm.tif", rasters.hills(SIDE, SIDE)), "--resume", "-o", output]
    assert "warning" not in prep(*arguments).stderr
    alone = as_gdal_sees(output)
    names = [f"o.{suffix}" for suffix in "pgw PGW pngw wld tfw tab prj aux ovr msk hdr".split()]
    for name in names + [f"{output}.{suffix}" for suffix in "ovr msk aux hdr".split()]:
        write_stray(name, output)
        assert (f"warning: {name}: " in prep(*arguments).stderr) == (as_gdal_sees(output) != alone), name
        Path(name).unlink()


def test_notes_that_move_a_geotiff():
    arguments = [rasters.write("dsm.tif", rasters.hills(SIDE, SIDE)), "-o", "o.tif"]
    prep(*arguments)
    alone = as_gdal_sees("o.tif")
    Path("o.tif.aux.xml").write_text("<PAMDataset><Metadata/></PAMDataset>")
    assert "warning" not in prep(*arguments, "--resume").stderr
    Path("o.tif.aux.xml").write_text("<PAMDataset><GeoTransform>5,3,0,9,0,-3</GeoTransform></PAMDataset>")
    assert "warning: o.tif.aux.xml: " in prep(*arguments, "--resume").stderr
    assert as_gdal_sees("o.tif") != alone
    assert "warning" not in prep(*arguments).stderr and as_gdal_sees("o.tif") == alone


@pytest.mark.parametrize("gone", [1, 2], ids=["middle", "edge"])
def test_the_tile_of_a_source_that_is_gone(gone):
    for column in range(3):
        rasters.write(f"in/dsm_{column}.tif", rasters.hills(SIDE, SIDE), west=81000 + SIDE / 2 * column)
    arguments = ["in", "--tile", SIDE, "--mask", "--resume", "-o", "o[1]/{x:02}_{y}.png"]
    assert "warning" not in prep(*arguments).stderr
    Path(f"in/dsm_{gone}.tif").unlink()
    assert f"warning: o[1]/0{gone}_0.png is no tile" in prep(*arguments).stderr
    assert Path(f"o[1]/0{gone}_0.png").exists()
