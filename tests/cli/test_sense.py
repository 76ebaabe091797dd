"""What is certainly wrong in a file is mended, and what may be gets a warning with the flag for it."""
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, osr

from support import rasters
from support.heightmap import FILLED, MEASURED, OUTSIDE, WATER
from support.programs import convert, json_lines, prep
from support.rasters import WEST, hills, write

Y, X = np.mgrid[:150, :200].astype(float)
GROUND = 30 + hills(150, 200)
IS_VOID = np.hypot(X - 90, Y - 70) < 25
SMALL_TILES = ["TILED=YES", "BLOCKXSIZE=256", "BLOCKYSIZE=256"]


def assert_quiet(result):
    assert "warning" not in result.stderr


@pytest.mark.parametrize("void", [-10000, -8888, -999, -99, 9999, 32767, 65535])
@pytest.mark.parametrize("tag", [None, -3e38])
def test_a_void_value_is_found_from_the_data(void, tag):
    result = convert("--dtm", write("a.tif", np.where(IS_VOID, void, GROUND), nodata=tag))
    assert np.array_equal(result.mask != MEASURED, IS_VOID)
    assert f"cells of {void} " in result.stderr and "--nodata" in result.stderr
    result.assert_equals(GROUND, ~IS_VOID)


@pytest.mark.parametrize("void", [-99, -10000])
def test_also_in_tiles_that_hold_nothing_else_or_one_such_cell(void):
    heights = 30 + hills(256, 1280)
    heights[:, 200:800] = heights[100, 1100] = void
    result = convert("--dtm", write("a.tif", heights, nodata=None, options=SMALL_TILES))
    assert np.array_equal(result.mask != MEASURED, heights == void)
    crop = convert("--dtm", "a.tif", "--bbox", (WEST + 140, 454900, WEST + 200, 455000))
    assert MEASURED not in crop.mask


@pytest.mark.parametrize(
    "heights, cell",
    [
        (np.where(IS_VOID, 400, GROUND), 0.5),
        (np.where(IS_VOID, 372, 900 + 10 * GROUND), 30),
        (np.maximum(-430, 40 * (np.hypot(X - 90, Y - 70) - 35)), 30),
        (np.maximum(0, 60 * np.minimum(X - 50, 25) + (X > 50) * GROUND), 30),
        (-9000 - 20 * GROUND, 450),
    ],
    ids=["tower", "lake-under-cliffs", "dead-sea", "fjord", "trench"],
)
def test_real_extremes_are_no_voids(heights, cell):
    result = convert("--dsm", write("a.tif", heights, cell=cell, nodata=None))
    result.assert_equals(heights, slack=0.002)
    assert_quiet(result)


def test_a_stated_nodata_ends_the_search():
    heights = np.where(IS_VOID, -200, GROUND)
    convert(write("a.tif", heights), "--nodata", "nan").assert_equals(heights)


@pytest.mark.parametrize("kernel", ["bilinear", "cubic", "lanczos", "average"])
@pytest.mark.parametrize("void, tag", [(-99999, -99999), (-9999, None), (-10000, None), (32767, 32767)])
def test_cells_that_gdal_blended_with_a_void_are_holes(void, tag, kernel):
    def resampled(heights):
        write("/vsimem/in.tif", heights, nodata=None)
        bounds = (WEST + 2.13, 454927.21, WEST + 97.33, 454997.91)
        grid = {"outputBounds": bounds, "width": 136, "height": 101}
        return gdal.Warp("", "/vsimem/in.tif", format="MEM", resampleAlg=kernel, **grid).ReadAsArray()

    clean, blended = resampled(GROUND), resampled(np.where(IS_VOID, void, GROUND))
    stored = np.where(np.abs(blended - void) < 0.1, void, blended)
    result = convert("--dtm", write("a.tif", stored, cell=0.7, nodata=tag))
    is_kept = result.mask == MEASURED
    assert np.abs(result.heights - clean)[is_kept].max() < 6  # less cannot be told from relief
    assert is_kept[blended == clean].all()
    assert 30 < result.heights.min() and result.heights.max() < 50 and "warning" in result.stderr


def test_a_narrow_beach_under_a_cliff_is_no_blend():
    heights = np.select([X < 50, X < 52], [np.nan, 1], 200 + GROUND / 10)
    convert("--dtm", write("a.tif", heights, cell=2)).assert_equals(heights, np.isfinite(heights))


def write_neighbours(first, second):
    write("in/dtm_a.tif", first[:, :120])
    write("in/dtm_b.tif", second[:, 80:], west=WEST + 40)


def test_a_collar_of_zeros_over_a_good_tile():
    low = GROUND - 30
    write_neighbours(np.where(X > 100, 0, low), low)
    message = convert("in").stderr
    assert "dtm_a.tif and in/dtm_b.tif disagree" in message and "--nodata 0" in message
    result = convert("in", "--nodata", 0)
    result.assert_equals(low)
    assert_quiet(result)


def test_zeros_far_below_one_file():
    assert "--nodata 0" in convert(write("dtm.tif", np.where(X > 150, 0, GROUND))).stderr


@pytest.mark.parametrize(
    "other, disagrees", [(GROUND + 0.5, True), (GROUND / 0.3048, True), (GROUND + 0.02, False)]
)
def test_tiles_that_disagree(other, disagrees):
    write_neighbours(GROUND, other)
    assert ("disagree" in convert("in").stderr) == disagrees


@pytest.mark.parametrize("offset_m", [0.8, 2.3, 44])
def test_open_ground_far_from_0(offset_m):
    message = convert(*rasters.write_pair(GROUND + offset_m + 9 * IS_VOID, GROUND)).stderr
    assert f"open ground lies at {offset_m:.1f} m" in message


def test_a_forest_is_not_far_from_0():
    random = np.random.default_rng(1)
    canopy = random.uniform(8, 30, X.shape) * (random.random(X.shape) > 0.03)
    assert_quiet(convert(*rasters.write_pair(GROUND + canopy, GROUND)))


def test_one_model_twice():
    assert "are the same" in convert(*rasters.write_pair(GROUND, GROUND)).stderr


def test_the_ellipsoid_and_a_geoid_are_brought_together():
    ellipsoidal = rasters.reference("EPSG:32631")
    ellipsoidal.PromoteTo3D(None)
    to_geoid = osr.CoordinateTransformation(ellipsoidal, rasters.reference("EPSG:32631+5773"))
    points = np.column_stack([5e5 + 200 * (X.ravel() + 0.5), 58e5 - 200 * (Y.ravel() + 0.5), GROUND.ravel()])
    above_geoid = np.array(to_geoid.TransformPoints(points))[:, 2].reshape(X.shape)
    assert np.abs(above_geoid - GROUND).min() > 40
    write("dsm.tif", GROUND + 9 * IS_VOID, 5e5, 58e5, 200, ellipsoidal.ExportToWkt(["FORMAT=WKT2"]))
    write("dtm.tif", above_geoid, 5e5, 58e5, 200, "EPSG:32631+5773")
    result = convert("dsm.tif", "dtm.tif")
    result.assert_equals(9 * IS_VOID, slack=0.02)
    assert "converted from EGM96" in result.stderr
    assert_quiet(result)


def test_datums_that_proj_cannot_join():
    write("dsm.tif", GROUND, crs="EPSG:28992+5709")
    write("dtm.tif", GROUND - 0.1, crs="EPSG:28992+5711")
    assert "warning: heights are above Australian Height Datum" in convert("dsm.tif", "dtm.tif").stderr


def test_depths_count_downward():
    convert(write("a.tif", GROUND, 5e5, 58e5, crs="EPSG:32631+5715")).assert_equals(-GROUND)


def town_with_masts():
    heights = 2 + 9.0 * IS_VOID
    heights[20:24, 20:24] = 150  # a chimney
    heights[20:22, 150:152] = 200  # a lattice mast
    heights[120, 30] = 45  # a thin one
    heights[130, 120:170] = 60  # a crane's jib
    return heights


@pytest.mark.parametrize("options", [(), ("--resolution", 0.3), ("--tile", 64)])
def test_spikes_get_a_warning(options):
    heights = town_with_masts()
    heights[60, 10], heights[100, 180:182] = 900, -300
    output = "{x}_{y}.png" if "--tile" in options else "a.png"
    assert "--despike" in prep(write("dsm.tif", heights), *options, "-o", output).stderr


@pytest.mark.parametrize("crs", ["EPSG:28992", "EPSG:32631"])
def test_despike_takes_spikes_and_leaves_masts(crs):
    heights = town_with_masts()
    clean = convert(write("clean_dsm.tif", heights), "--crs", crs)
    assert_quiet(clean)
    heights[60, 10], heights[0, 0], heights[100, 180:182], heights[5, 100] = 900, 120, -300, -15
    heights[140:143, 5:8] = 1200 + hills(3, 3)
    result = convert(write("dsm.tif", heights), "--despike", "--crs", crs)
    result.assert_equals(clean.heights, clean.mask != OUTSIDE, slack=0.01)
    assert_quiet(result)


def test_less_is_a_spike_in_a_terrain():
    heights = GROUND.copy()
    heights[40, 40] += 12
    convert(write("dtm.tif", heights), "--despike").assert_equals(GROUND, slack=0.02)


def cliff_coast(rows=300, columns=300, cell=5):
    y, x = np.mgrid[:rows, :columns] * float(cell)
    inland = x - 0.45 * columns * cell - 50 * np.cos(y / 110)
    return np.where(inland > 0, 0.4 + 0.05 * inland + 30 * np.sin(y / 170) ** 2, np.nan)


@pytest.mark.parametrize("models", ["--dtm", "--dsm", "--dsm --dtm"])
@pytest.mark.parametrize("shape", [(300, 300, 5), (2600, 600, 1)], ids=["small", "long"])
def test_the_sea_under_cliffs_is_level(models, shape):
    coast = cliff_coast(*shape)
    write("a.tif", coast, cell=shape[2])
    inputs = [word for model in models.split() for word in (model, "a.tif")]
    result = convert(*inputs, *(["--height", "surface"] if len(inputs) > 2 else []))
    is_sea = np.isnan(coast)
    assert np.array_equal(result.mask == WATER, is_sea) and np.abs(result.heights[is_sea] - 0.25).max() < 0.26
    assert_quiet(result)


def test_a_void_that_runs_down_to_a_measured_sea_is_no_sea():
    slope = np.maximum(0, 8 * (X - 40))
    result = convert("--dsm", write("a.tif", np.where((Y < 40) & (abs(X - 70) < 50), np.nan, slope), cell=30))
    assert WATER not in result.mask and result.heights[20, 110] > 400


def clipped_hill():
    radius = np.hypot(*(np.mgrid[:700, :700] - 350))
    hill = 600 + 80 * np.exp(-((radius / 200) ** 2)) + np.arange(700) / 20
    return hill, radius > 330, radius < 20


def test_a_clipped_area():
    hill, is_outside, is_void = clipped_hill()
    write("dtm.tif", np.where(is_outside | is_void, np.nan, hill))
    assert "--edge-holes outside" in convert("dtm.tif").stderr
    assert_quiet(convert("dtm.tif", "--center", "81175,454825", "--size", 150))
    result = convert("dtm.tif", "--edge-holes", "outside")
    assert np.array_equal(result.mask, np.select([is_outside, is_void], [OUTSIDE, FILLED], MEASURED))
    result.assert_equals(hill, ~is_outside, slack=1)
    assert_quiet(result)


def test_a_crop_knows_of_an_edge_that_is_far_away():
    heights = hills(200, 1500)
    heights[90:110, 300:] = heights[20:40, 300:1490] = np.nan
    box = (WEST + 160, 454900, WEST + 200, 455000)
    mask = convert("--dtm", write("a.tif", heights), "--edge-holes", "outside", "--bbox", box).mask
    assert (mask[90:110] == OUTSIDE).all() and (mask == OUTSIDE).sum() == 20 * 80


@pytest.mark.parametrize("kind, sea_m", [("surface", 590), ("terrain", 590), ("above-ground", 0)])
def test_a_stated_sea(kind, sea_m):
    hill, is_sea, is_house = clipped_hill()
    surface = np.where(is_sea, np.nan, hill + 9 * is_house)
    pair = rasters.write_pair(surface, np.where(is_sea | is_house, np.nan, hill))
    result = convert(*pair, "--sea-level", 590, "--height", kind)
    assert np.array_equal(result.mask == WATER, is_sea)
    result.assert_equals(np.full(hill.shape, sea_m), is_sea)


@pytest.mark.parametrize("options", ["--sea-level 1 --edge-holes outside", "--edge-holes sea --water off"])
def test_a_sea_and_no_sea(options):
    assert "sea" in prep("a.tif", *options.split(), "-o", "a.png", status=2).stderr


def test_water_off_works_on_a_heightmap():
    first = convert("--dsm", write("a.tif", np.where(IS_VOID, np.nan, 1)), output="first.png")
    assert np.array_equal(convert("first.png", "--water", "off").mask == FILLED, first.mask == WATER)
    assert WATER in first.mask


@pytest.mark.parametrize("resolution", [0.3, 2, 25])
def test_the_filled_share_is_the_same_at_any_size(resolution):
    is_hole = np.random.default_rng(2).random(X.shape) < 0.15
    write("dsm.tif", np.where(is_hole, np.nan, GROUND))
    result = prep("dsm.tif", "--resolution", resolution, "--json", "-o", "a.png")
    [line] = json_lines(result)
    cells = line["width"] * line["height"]
    assert abs(line["cells"]["filled"] - is_hole.mean() * cells) < 0.5 + 0.005 * cells
    assert sum(line["cells"].values()) == cells
    assert_quiet(result)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_a_prj_beside_a_tiff(encoding):
    write("dem.tif", GROUND, 99e4, 2e5, 1, crs=None)
    Path("dem.prj").write_text(rasters.reference("EPSG:2263").ExportToWkt(["FORMAT=WKT1_ESRI"]), encoding)
    meta = convert("dem.tif").meta
    assert meta["crs"] == "EPSG:2263" and meta["cell_size_m"] == pytest.approx([1200 / 3937] * 2)


def test_longitudes_to_360():
    east = convert(write("east_dem.tif", GROUND, 285, 41, 0.001, "EPSG:4326"))
    west = convert(write("west_dem.tif", GROUND, -75, 41, 0.001, "EPSG:4326"))
    assert east.box == west.box and np.array_equal(east.samples, west.samples)


@pytest.mark.parametrize("longitude", [-75, 285, 0, 180, 20])
def test_a_whole_world_from_0_to_360(longitude):
    def height(x, y):
        return 1000 * np.sin(np.radians(x)) + 500 * np.cos(np.radians(x)) + 10 * y

    y, x = np.mgrid[89.75:-90:-0.5, 0.25:360:0.5]
    write("dem.tif", height(x, y), 0, 90, 0.5, "EPSG:4326")
    result = convert("dem.tif", "--center", (longitude, 41), "--size", 4e5)
    assert OUTSIDE not in result.mask
    degrees = rasters.transform(result.meta["crs"], "EPSG:4326", *result.centres())
    result.assert_equals(height(*degrees), slack=5)


@pytest.mark.parametrize(
    "crs, corner, cell, cell_m",
    [
        ("+proj=eqc +R=3396190", (8e6, -24e4), 463, 463),
        ("+proj=longlat +R=1737400", (330, 0.2), 0.01, np.radians(0.01) * 1737400),
    ],
    ids=["mars", "moon"],
)
def test_other_bodies(crs, corner, cell, cell_m):
    result = convert(write("dem.tif", 300 * GROUND, *corner, cell, crs))
    assert result.meta["cell_size_m"] == pytest.approx([cell_m] * 2, rel=0.005)
    assert result.heights.shape == pytest.approx(GROUND.shape, abs=3)
    assert result.meta["max_height_m"] == pytest.approx(300 * GROUND.max(), rel=0.001)
    assert_quiet(result)
    assert convert("out.png", output="again.png").box == result.box


def test_with_a_fixed_crs_a_crop_in_degrees_has_the_cells_of_the_whole():
    for row in range(4):
        write(f"in/dem_{row}.tif", 40 * hills(100, 100, row), 9, 62 - row, 0.01, "EPSG:4326")
    options = ["in", "--crs", "EPSG:32632", "--range", "0,700"]
    whole, crop = convert(*options), convert(*options, "--bbox", "9.2,58.2,9.6,58.6")
    assert np.array_equal(crop.samples, whole.samples[whole.window(crop.box)])


@pytest.mark.parametrize("level, ground", [(-0.4, 120), (-88.8, 0), (999, 300), (0, 100)])
def test_a_level_that_may_be_real_stays_and_gets_a_warning(level, ground):
    """As one tile of a mosaic, so that no tile shows the step."""
    write("dtm_a.tif", GROUND + ground)
    write("dtm_b.tif", np.full_like(GROUND, level), rasters.WEST + 0.5 * GROUND.shape[1])
    result = convert(".")
    result.assert_equals(np.hstack([GROUND + ground, np.full_like(GROUND, level)]))
    assert "with none between" in result.stderr and "--nodata" in result.stderr


def test_a_deep_sea_plain_that_fills_whole_tiles_is_no_void():
    depths = np.minimum(np.mgrid[:512, :512][0] - 1700, -1480)
    result = convert(write("dtm.tif", depths, cell=5, options=["TILED=YES"]))
    result.assert_equals(depths)
    assert_quiet(result)


def test_a_void_that_fills_whole_tiles():
    y, x = np.mgrid[:512, :512]
    result = convert(write("dtm.tif", np.where(x < 256, -200, 300 + y / 99), options=["TILED=YES"]))
    assert result.heights.min() > 295 and "cells of -200" in result.stderr


def test_the_advice_to_keep_a_void_works():
    heights = np.where(IS_VOID, -430, GROUND - 330)
    assert "--nodata nan" in convert(write("dtm.tif", heights)).stderr
    convert("dtm.tif", "--nodata", "nan").assert_equals(heights)


def test_a_tag_below_all_land_holds_beside_nodata():
    heights = np.where(IS_VOID, -500, np.where(X < 9, 0, GROUND))
    assert convert(write("dtm.tif", heights, nodata=-500), "--nodata", "0").heights.min() > GROUND.min() - 2


@pytest.mark.parametrize("kernel", ["cubic", "lanczos"])
def test_zeros_that_ring(kernel):
    write("a.tif", np.where(IS_VOID, 0, GROUND + 400), nodata=None)
    gdal.Warp("dtm.tif", "a.tif", xRes=0.68, yRes=0.68, resampleAlg=kernel)
    assert "--nodata 0" in convert("dtm.tif").stderr


def test_much_water_at_the_edge_is_said():
    surface = np.where(np.hypot(X - X.mean(), Y - Y.mean()) < 50, 300 + X / 200, np.nan)
    assert "--edge-holes outside" in convert(write("dsm.tif", surface, cell=2)).stderr


@pytest.mark.parametrize(
    "first, second, advice",
    [(5700000, 500000, "north east z"), (32500000, 5700000, "EPSG:4647"), (500000, 5700000, None)],
)
def test_points_far_from_the_home_of_their_crs(first, second, advice):
    points = "".join(f"{first + i} {second + j} {40 + j / 10}\n" for i in range(20) for j in range(30))
    Path("a.xyz").write_text(points)
    result = convert("a.xyz", "--src-crs", "EPSG:25832")
    assert advice in result.stderr if advice else "warning" not in result.stderr
    if advice == "north east z":
        Path("a.xyz").write_text(f"{advice}\n{points}")
        assert convert("a.xyz", "--src-crs", "EPSG:25832").meta["bbox"][0] == 499999.5
