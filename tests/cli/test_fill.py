"""Each kind of hole gets its own kind of fill."""
import numpy as np
import pytest

from support import rasters, town as sample
from support.heightmap import FILLED, WATER
from support.programs import convert, prep, refusal
from support.rasters import NORTH, WEST


def holed(heights, *holes):
    result = heights.copy()
    for hole in holes:
        result[hole] = np.nan
    return result


def canal_scene(length=300):
    """Quays at 1 m, trees over one of them, and a bridge."""
    random = np.random.default_rng(2)
    terrain = 1 + random.normal(0, 0.02, (120, length))
    terrain[48:72] = np.nan
    surface = terrain.copy()
    for x in range(10, length, 30):
        surface[42:53, x : x + 12] = random.uniform(6, 15, surface[42:53, x : x + 12].shape)
    surface[48:72, 140:150] = 1.8
    return surface, terrain


@pytest.mark.parametrize("option", ["--dtm", "--dsm"])
@pytest.mark.parametrize(
    "size, hole",
    [
        (60, np.s_[28:31, 20:24]),
        (120, np.s_[30:90, 40:70]),
        (320, np.s_[10:310, 10:310]),
        (1400, np.s_[150:1250, 100:1300]),
    ],
)
def test_a_hole_in_a_tilted_plane_comes_back_as_that_plane(option, size, hole):
    y, x = np.mgrid[:size, :size]
    plane = 300 + 0.05 * x - 0.02 * y
    result = convert(option, rasters.write("a.tif", holed(plane, hole)))
    result.assert_equals(plane, slack=0.01)
    assert (result.mask[hole] == FILLED).all()


@pytest.mark.parametrize("kind", ["above-ground", "surface", "terrain"])
def test_a_hole_in_both_models_of_a_slope_is_no_lake(kind):
    y, x = np.mgrid[:200, :200]
    plane = 5 + 0.004 * x + 0.003 * y
    scan = holed(plane, np.s_[60:140, 70:150])
    result = convert(*rasters.write_pair(scan, scan), "--height", kind)
    result.assert_equals(plane * (kind != "above-ground"), slack=0.01)
    assert WATER not in result.mask


def test_terrain_beats_gdal_and_shows_no_block_edges():
    truth = rasters.hills(700, 700)
    y, x = np.mgrid[:700, :700]
    is_hidden = (x % 90 > 35) & (y % 70 > 25)
    scan = holed(truth, is_hidden)
    result = convert("--dtm", rasters.write("a.tif", scan))
    assert (
        np.abs(result.heights - truth)[is_hidden].mean()
        < 0.7 * np.abs(rasters.gdal_fill(scan) - truth)[is_hidden].mean()
    )
    is_inside = ((x % 90 > 40) & (x % 90 < 85) & (y % 70 > 30) & (y % 70 < 65))[1:-1, 1:-1]
    bends = np.abs(np.diff(result.heights, 2, 0))[:, 1:-1] + np.abs(np.diff(result.heights, 2, 1))[1:-1]
    assert bends[is_inside].max() < 0.03


def test_a_raster_and_its_transpose_agree(town):
    box = (80900, 454700, 81150, 454950)
    surface, terrain = town.read("R", box), town.read("M", box)
    plain = convert(*rasters.write_pair(surface, terrain)).heights
    transposed = convert(*rasters.write_pair(surface.T, terrain.T)).heights
    assert np.mean(np.abs(plain - transposed.T) < 0.2) > 0.99


def test_a_gap_at_a_wall_is_roof_or_street():
    terrain = np.zeros((80, 80))
    surface = terrain.copy()
    surface[20:60, 40:70], terrain[20:60, 40:70] = 12, np.nan
    truth, gap = surface.copy(), np.s_[30:50, 37:43]
    result = convert(*rasters.write_pair(holed(surface, gap), holed(terrain, gap)))
    result.assert_equals(truth, slack=0.01)
    assert WATER not in result.mask


@pytest.mark.parametrize("has_terrain", [True, False])
def test_a_glass_roof_stays_up(has_terrain):
    terrain = np.zeros((260, 260))
    surface = terrain.copy()
    surface[30:230, 30:230], terrain[30:230, 30:230] = 14, np.nan
    pair = rasters.write_pair(holed(surface, np.s_[50:210, 40:200]), terrain)
    result = convert(*pair[: 4 if has_terrain else 2])
    result.assert_equals(surface, slack=0.01)
    assert WATER not in result.mask


@pytest.mark.parametrize(
    "kind, models", [("above-ground", 2), ("surface", 2), ("terrain", 2), ("surface", 1)]
)
def test_a_canal_is_level_and_below_its_banks(kind, models):
    surface, terrain = canal_scene()
    result = convert(*rasters.write_pair(surface, terrain)[: 2 * models], "--height", kind)
    is_water = np.isnan(surface)
    assert (result.mask[is_water] == WATER).all()
    for stretch in (np.s_[:, :140], np.s_[:, 150:]):
        levels = result.heights[stretch][is_water[stretch]]
        assert np.ptp(levels) == 0
        assert abs(levels[0]) <= result.step if kind == "above-ground" else 0.85 < levels[0] < 0.98


def test_a_river_too_long_to_follow_has_no_steps():
    surface, terrain = canal_scene(length=6000)
    surface[48:72, 140:150] = np.nan
    fall = np.linspace(0, 3, 6000)
    river = convert(*rasters.write_pair(surface + fall, terrain + fall), "--height", "surface").heights[62]
    assert np.abs(np.diff(river)).max() < 0.005 and (river < 1.02 + fall).all() and river[-1] > 3


def test_a_lake_wider_than_any_window_has_one_level():
    y, x = np.mgrid[:1500, :1500]
    from_shore = np.hypot(x - 750, y - 750) - 700
    land = np.where(from_shore > 0, 2 + 0.05 * from_shore + 0.2 * np.sin(x / 90), np.nan)
    result = convert("--dsm", rasters.write("a.tif", land))
    assert (result.mask[from_shore < 0] == WATER).all() and np.ptp(result.heights[from_shore < 0]) == 0


def test_water_far_from_any_bank_does_not_depend_on_the_box():
    heights = np.full((300, 9000), np.nan)
    heights[:, :20] = 5 + rasters.hills(300, 20) / 50
    heights[:, -20:] = 5.5
    source = rasters.write("dsm.tif", heights)
    prep(source, "-o", "whole.tif")
    prep(source, "--bbox", (WEST + 1800, NORTH - 100, WEST + 2600, NORTH), "--threads", 1, "-o", "part.tif")
    whole = rasters.read("whole.tif")
    assert np.array_equal(rasters.read("part.tif"), whole[:200, 3600:5200])
    assert 5 < whole.min() and whole[:, 20:-20].max() <= 5.5


def test_water_off_interpolates():
    surface, terrain = canal_scene()
    result = convert(*rasters.write_pair(surface, terrain), "--water", "off")
    assert WATER not in result.mask and result.heights[np.isnan(surface)].max() > 3


@pytest.mark.parametrize("centre", [(100, 100), (140, 70)], ids=["summit", "flank"])
def test_a_void_in_mountains_is_smooth_and_no_lake(centre):
    y, x = np.mgrid[:200, :200]
    mountain = 2000 + 1500 * np.exp(-((np.hypot(x - 100, y - 100) / 60) ** 2))
    is_void = np.hypot(x - centre[0], y - centre[1]) < 14
    result = convert("--dsm", rasters.write("a.tif", holed(mountain, is_void), cell=30))
    assert WATER not in result.mask
    assert (
        np.abs(result.heights - mountain).max()
        < 0.9 * np.abs(rasters.gdal_fill(holed(mountain, is_void)) - mountain).max()
    )


def test_nodata_along_the_edge_of_a_file_is_no_water():
    surface = 1 + np.random.default_rng(3).normal(0, 0.02, (100, 400))
    assert WATER not in convert("--dsm", rasters.write("a.tif", holed(surface, np.s_[:4]))).mask


def test_the_town_has_water_where_it_really_is(town):
    result = convert(town.tiles, "--height", "surface")
    cover, is_hole = town.read("cover"), np.isnan(town.read("R"))
    is_water = cover == sample.OPEN_WATER
    assert np.mean(result.mask[is_water] == WATER) > 0.995
    assert np.mean(result.mask[is_hole & ~is_water] == WATER) < 0.01
    errors = np.abs(result.heights - town.read("surface"))
    assert errors[cover == sample.GLASS].max() < 0.5
    assert np.median(errors[is_hole & ~is_water]) < 0.1


def test_no_measured_cell_is_an_error():
    message = refusal("--dsm", rasters.write("empty.tif", np.full((300, 300), np.nan)))
    assert "empty.tif" in message and "no measured cell" in message
    assert "dtm.tif" in refusal(*rasters.write_pair(np.ones((9, 9)), np.full((9, 9), np.nan)))


def test_one_measured_cell_fills_all():
    scan = np.full((700, 900), np.nan)
    scan[3, 5] = 4.5
    assert np.abs(convert("--dtm", rasters.write("a.tif", scan)).heights - 4.5).max() < 1e-3
