"""Whatever GDAL reads as elevations comes out in true metres."""
import numpy as np
import pytest
from osgeo import gdal
from PIL import Image

from support import rasters
from support.heightmap import MEASURED, OUTSIDE
from support.programs import convert, refusal
from support.rasters import FLT_MAX, NORTH, WEST, hills, write

HEIGHTS = hills(50, 70)
SCAN = HEIGHTS.copy()
SCAN[20:23, 30:33] = np.nan
US_FOOT_M = 1200 / 3937


def assert_reads_as_scan(*arguments):
    result = convert("--dtm", *arguments)
    assert np.array_equal(result.mask == MEASURED, np.isfinite(SCAN))
    result.assert_equals(HEIGHTS, slack=0.02)
    return result


@pytest.mark.parametrize(
    "nodata, dtype",
    [
        (FLT_MAX, "float32"),
        (-FLT_MAX, "float32"),
        (-3.4e38, "float32"),
        (-9999, "float32"),
        (np.nan, "float32"),
        (-1.7e308, "float64"),
    ],
)
def test_tagged_holes(nodata, dtype):
    assert "warning" not in assert_reads_as_scan(write("a.tif", SCAN, nodata=nodata, dtype=dtype)).stderr


@pytest.mark.parametrize(
    "nodata, hole",
    [(-32768, np.nan), (None, -32768), (None, -9999), (None, 1e31), (None, -FLT_MAX), (None, np.inf)],
)
def test_untagged_holes_come_with_a_warning(nodata, hole):
    assert "--nodata" in assert_reads_as_scan(write("a.tif", SCAN, nodata=nodata, hole=hole)).stderr


def test_zero_is_a_height_unless_stated():
    write("a.tif", SCAN, nodata=None, hole=0)
    convert("a.tif").assert_equals(np.nan_to_num(SCAN))
    assert_reads_as_scan("a.tif", "--nodata", 0)


def test_a_mask_band():
    def add_mask(dataset):
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().WriteArray(np.isfinite(SCAN) * np.uint8(255))

    assert_reads_as_scan(write("a.tif", SCAN, nodata=None, hole=55, edit=add_mask))


@pytest.mark.parametrize(
    "options",
    [
        "TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=32",
        "TILED=YES BLOCKXSIZE=256",
        "BLOCKYSIZE=7",
        "BLOCKYSIZE=7 BIGTIFF=YES",
    ],
)
def test_the_short_cut_for_ahn_tiles_reads_what_gdal_reads(options):
    noise = np.random.default_rng(4).normal(0, 100, (333, 301))
    write("a.tif", noise, options=["COMPRESS=DEFLATE", "PREDICTOR=3", *options.split()])
    convert("a.tif").assert_equals(rasters.read("a.tif"))


@pytest.mark.parametrize(
    "layout, affine",
    [
        (SCAN[::-1], (WEST, 0.5, 0, NORTH - 25, 0, 0.5)),
        (SCAN[:, ::-1], (WEST + 35, -0.5, 0, NORTH, 0, -0.5)),
        (SCAN.T, (WEST, 0, 0.5, NORTH, -0.5, 0)),
    ],
    ids=["south-up", "mirrored", "quarter-turn"],
)
def test_turned_rasters_equal_the_plain_one(layout, affine):
    assert assert_reads_as_scan(write("a.tif", layout, affine=affine)).box == [
        WEST,
        NORTH - 25,
        WEST + 35,
        NORTH,
    ]


def test_a_raster_at_an_angle():
    cos, sin = 2 * np.cos(0.5), 2 * np.sin(0.5)
    rows, columns = np.mgrid[:300, :300] + 0.5
    x, y = columns * cos + rows * sin, columns * sin - rows * cos
    result = convert(write("a.tif", 0.1 * x + 0.05 * y, affine=(WEST, cos, sin, NORTH, sin, -cos)))
    x, y = result.centres()
    errors = np.abs(result.heights - 0.1 * (x - WEST) - 0.05 * (y - NORTH))[result.mask != OUTSIDE]
    assert errors.size == pytest.approx(300 * 300, rel=0.01) and np.quantile(errors, 0.97) < 0.01


def test_int16_with_scale_and_offset():
    def scale(dataset):
        dataset.GetRasterBand(1).SetScale(0.01)
        dataset.GetRasterBand(1).SetOffset(110)

    assert_reads_as_scan(
        write("a.tif", np.round((SCAN - 110) * 100), dtype="int16", nodata=-32768, edit=scale)
    )


@pytest.mark.parametrize("unit, unit_m", [("cm", 0.01), ("ft", 0.3048), ("us-ft", US_FOOT_M)])
def test_height_units_from_the_file_or_the_flag(unit, unit_m):
    assert_reads_as_scan(write("a.tif", SCAN / unit_m), "--z-unit", unit)
    assert_reads_as_scan(
        write("b.tif", SCAN / unit_m, edit=lambda dataset: dataset.GetRasterBand(1).SetUnitType(unit))
    )


def test_a_crs_in_feet_gives_metres_on_all_axes():
    result = assert_reads_as_scan(write("a.tif", SCAN / US_FOOT_M, 404200, 1805700, cell=5, crs="EPSG:2965"))
    assert result.meta["cell_size_m"] == pytest.approx([5 * US_FOOT_M] * 2)
    assert "guessing feet" in result.stderr and "--z-unit" in result.stderr
    crop = convert("a.tif", "--center", "404400,1805600", "--size", 30 * US_FOOT_M)
    assert crop.box == [404385, 1805585, 404415, 1805615]


def test_a_vertical_crs_settles_the_unit():
    assert (
        "guess"
        not in assert_reads_as_scan(write("a.tif", SCAN / US_FOOT_M, 5e5, 4e6, crs="EPSG:26916+6360")).stderr
    )


def test_tiles_in_degrees_go_to_utm_without_a_seam():
    rows, columns = np.mgrid[:400, :600] + 0.5
    east, north = rasters.transform("EPSG:4326", "EPSG:32632", 10 + columns / 3600, 60 - rows / 3600)
    slope = 0.02 * (east - 555000) + 0.01 * (north - 6640000)
    write("in/dem_west.tif", slope[:, :300], 10, 60, 1 / 3600, "EPSG:4326")
    write("in/dem_east.tif", slope[:, 300:], 10 + 300 / 3600, 60, 1 / 3600, "EPSG:4326")
    result = convert("in", "--bbox", "10.02,59.91,10.15,59.98")
    assert result.meta["crs"] == "EPSG:32632" and 15 < result.meta["cell_size_m"][0] < 31
    x, y = result.centres()
    result.assert_equals(0.02 * (x - 555000) + 0.01 * (y - 6640000), slack=0.02)
    whole = convert("in")
    assert OUTSIDE in whole.mask and whole.meta["min_height_m"] == pytest.approx(slope.min(), abs=1)


def test_web_mercator_cells_get_their_size_on_the_ground():
    result = convert(write("a.tif", HEIGHTS, 1e6, 8399738, cell=10, crs="EPSG:3857"))
    assert result.meta["cell_size_m"] == pytest.approx([5, 5], rel=0.005)


def test_cells_that_are_not_square():
    result = convert(write("a.tif", HEIGHTS, affine=(WEST, 2, 0, NORTH, 0, -3)))
    result.assert_equals(HEIGHTS)
    assert result.meta["cell_size_m"] == [2, 3]
    assert convert("a.tif", "--resolution", 1).heights.shape == (150, 140)


@pytest.mark.parametrize("crs, cell", [("EPSG:28992", 2), ("EPSG:28992", 0.2), ("EPSG:32631", 1)])
def test_terrain_goes_to_the_grid_of_the_surface(crs, cell):
    def ground(x, y):
        return 0.05 * (x - WEST) + 0.03 * (y - NORTH)

    rows, columns = np.mgrid[:60, :80] + 0.5
    write("dsm.tif", ground(WEST + columns / 2, NORTH - rows / 2) + 7)
    west, north = (float(edge) for edge in rasters.transform("EPSG:28992", crs, WEST - 10.3, NORTH + 10.3))
    rows, columns = np.mgrid[: int(60 / cell), : int(70 / cell)] + 0.5
    terrain = ground(*rasters.transform(crs, "EPSG:28992", west + columns * cell, north - rows * cell))
    result = convert("dsm.tif", write("dtm.tif", terrain, west, north, cell, crs))
    assert result.box == [WEST, NORTH - 30, WEST + 40, NORTH]
    result.assert_equals(np.full((60, 80), 7), slack=0.01)


def test_an_ascii_grid_without_a_crs():
    write("a.asc", SCAN, crs=None, nodata=-9999, driver="AAIGrid")
    result = assert_reads_as_scan("a.asc")
    assert result.meta["crs"] is None and "--src-crs" in result.stderr
    assert assert_reads_as_scan("a.asc", "--src-crs", "EPSG:28992").meta["crs"] == "EPSG:28992"
    assert "--src-crs" in refusal("a.asc", "--bbox", "4,52,5,53", "--area-crs", "EPSG:4326")


@pytest.mark.parametrize(
    "packing, offset_m, step_m", [("terrain-rgb", -10000, 0.1), ("terrarium", -32768, 1 / 256)]
)
def test_heights_packed_in_rgb(packing, offset_m, step_m):
    packed = np.round((100 * HEIGHTS - offset_m) / step_m).astype(int)
    Image.fromarray(np.dstack([packed >> 16, packed >> 8, packed]).astype(np.uint8)).save("tile.png")
    assert "--decode" in refusal("tile.png")
    assert "--src-cell-size" in convert("tile.png", "--decode", packing).stderr
    result = convert("tile.png", "--decode", packing, "--src-cell-size", 30)
    result.assert_equals(offset_m + packed * step_m)
    assert result.meta["cell_size_m"] == [30, 30]


@pytest.mark.parametrize(
    "name, crs",
    [
        ("RGF93 v1 / Lambert-93", "EPSG:2154"),
        ("S-JTSK [JTSK03] / Krovak East North", "EPSG:8353"),
        ("site", None),
    ],
)
def test_a_crs_that_has_only_its_name(name, crs):
    write("a.tif", HEIGHTS, 7e5, 66e5, crs=f'LOCAL_CS["{name}",UNIT["metre",1]]')
    assert convert("a.tif").meta["crs"] == crs


def test_a_site_grid_in_feet():
    write("a.tif", SCAN / 0.3048, cell=1, crs='LOCAL_CS["site",UNIT["foot",0.3048]]')
    result = assert_reads_as_scan("a.tif")
    assert result.meta["cell_size_m"] == [0.3048] * 2
    assert convert("out.png", output="again.png").meta["cell_size_m"] == [0.3048] * 2


def test_degrees_under_a_projected_crs():
    assert "--src-crs EPSG:4326" in convert(write("a.tif", HEIGHTS, 10, 47, 1 / 3600, "EPSG:32632")).stderr


def test_metres_under_a_geographic_crs():
    assert "a.tif: " in refusal(write("a.tif", HEIGHTS, 5e5, 58e5, 10, "EPSG:4326"))


def test_a_whole_world_needs_a_crs():
    write("a.tif", hills(90, 180), -180, 90, 2, "EPSG:4326")
    assert "--crs" in refusal("a.tif", status=2)
    assert convert("a.tif", "--crs", "EPSG:4087").heights.shape == pytest.approx((90, 180), abs=2)


@pytest.mark.parametrize(
    "names, band", [("uncertainty Elevation", 1), ("elevation uncertainty", 0), ("min max", None)]
)
def test_several_bands(names, band):
    def name_bands(dataset):
        for number, name in enumerate(names.split(), 1):
            dataset.GetRasterBand(number).SetDescription(name)

    bands = [HEIGHTS, HEIGHTS / 9]
    result = convert(write("a.tif", bands, edit=name_bands))
    result.assert_equals(bands[band or 0])
    assert ("several bands" in result.stderr) == (band is None)


def test_a_container_names_its_datasets():
    gdal.Translate("a.nc", write("a.tif", [HEIGHTS, HEIGHTS]))
    assert "Band1, Band2" in refusal("a.nc")


def test_signed_bytes():
    heights = np.round(HEIGHTS - 10).astype("int8")
    write("a.tif", heights.view("uint8"), dtype="uint8", nodata=None, options=["PIXELTYPE=SIGNEDBYTE"])
    convert("a.tif").assert_equals(heights)


@pytest.mark.parametrize(
    "heights",
    [np.where(np.arange(50)[:, None] // 3 == 9, -1300, 570) + HEIGHTS, 300 * HEIGHTS],
    ids=["damaged", "centimetres"],
)
def test_ground_that_is_too_steep(heights):
    assert "heights jump" in convert(write("a.tif", heights)).stderr
