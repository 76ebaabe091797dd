"""Holes in forests, on steep shores and among buildings, where a rim is easily misread."""
import numpy as np
import pytest

from support import rasters
from support.heightmap import WATER
from support.programs import IS_SANITIZED, convert, prep

Y, X = np.mgrid[:200, :200].astype(float)
MIDDLE = np.hypot(X - 100, Y - 100)


def scan(heights, is_hole):
    return np.where(is_hole, np.nan, heights)


def canopy(terrain):
    return terrain + np.random.default_rng(1).normal(20, 2, terrain.shape)


@pytest.mark.parametrize("cell", [1, 30])
def test_a_void_in_a_wooded_slope_is_no_lake(cell):
    slope = 1000 + 0.3 * cell * X
    pair = rasters.write_pair(scan(canopy(slope), MIDDLE < 20), scan(slope, MIDDLE < 20), cell=cell)
    result = convert(*pair, "--height", "terrain")
    result.assert_equals(slope, slack=0.05)
    assert WATER not in result.mask


def test_a_pond_under_trees_lies_on_the_ground():
    ground = np.full(X.shape, 3.0)
    pair = rasters.write_pair(scan(canopy(ground), MIDDLE < 25), scan(ground, MIDDLE < 25))
    result = convert(*pair, "--height", "surface")
    assert np.abs(result.heights[MIDDLE < 25] - 3).max() < 0.01


@pytest.mark.parametrize("option", ["--dsm", "--dtm"])
@pytest.mark.parametrize(
    "land", [6 * (X - 100 + 10 * np.sin(Y / 20)), 9 * (MIDDLE - 60)], ids=["sea", "lake"]
)
def test_water_beside_a_steep_shore_is_level_at_coarse_cells(option, land):
    result = convert(option, rasters.write("a.tif", scan(land, land < 0), cell=30))
    assert (result.mask[land < 0] == WATER).all() and np.abs(result.heights[land < 0]).max() < 0.5


def test_a_void_in_a_dry_valley_is_no_lake():
    valley = 1500 + 4 * Y + 0.3 * (X - 100) ** 2
    result = convert("--dsm", rasters.write("a.tif", scan(valley, MIDDLE < 12), cell=30))
    assert WATER not in result.mask and np.abs(result.heights - valley).max() < 20


@pytest.mark.skipif(IS_SANITIZED, reason="too large for a sanitized build")
def test_the_vast_void_around_a_surveyed_channel_is_no_lake():
    y, x = np.mgrid[:1300, :2000]
    aside = np.abs(y - 650)
    channel = scan(280 + aside / 8, (aside > 20) | (np.abs(x - 1000) > 900))
    assert WATER not in convert("--dsm", rasters.write("a.tif", channel, cell=1.5)).mask


@pytest.mark.parametrize("models", [1, 2])
@pytest.mark.parametrize("place", ["street", "yard"])
def test_a_scan_shadow_stays_on_the_ground(place, models):
    from_middle = np.maximum(np.abs(X - 100), np.abs(Y - 100))
    is_house = (from_middle < 60) & (from_middle >= 20)
    is_shadow = (from_middle < 20) & (from_middle >= 15)
    if place == "street":
        is_shadow = (Y >= 160) & (Y < 170) & (np.abs(X - 100) < 60)
    surface = 1.0 + 15 * is_house
    pair = rasters.write_pair(scan(surface, is_shadow), scan(np.ones(X.shape), is_house | is_shadow))
    result = convert(*pair[: 2 * models], "--height", "surface")
    result.assert_equals(surface, slack=0.01)
    assert WATER not in result.mask


def test_glass_at_the_edge_of_a_roof_is_no_pond():
    is_hall, is_glass = (np.abs(X - 100) < 80) & (np.abs(Y - 100) < 80), (np.abs(X - 100) < 30) & (Y > 100)
    pair = rasters.write_pair(scan(20.0 * is_hall, is_glass & is_hall), scan(0 * X, is_hall))
    result = convert(*pair)
    assert WATER not in result.mask and np.abs(result.heights[100:155, 70:130] - 20).max() < 0.01


def test_glass_in_a_wide_pitched_roof_keeps_the_pitch():
    is_hall, is_glass = (np.abs(X - 100) < 90) & (np.abs(Y - 100) < 90), MIDDLE < 55
    roof = (10 + 0.15 * X) * is_hall
    result = convert(*rasters.write_pair(scan(roof, is_glass), scan(0 * X, is_hall)))
    assert np.abs(result.heights - roof).max() < 1.5


def test_a_box_with_no_measured_cell_warns():
    rasters.write("a.tif", scan(0.1 * X, MIDDLE < 50))
    x, y = rasters.WEST + 45, rasters.NORTH - 55
    assert "no measured cell" in prep("a.tif", "--bbox", f"{x},{y},{x + 9},{y + 9}", "-o", "a.png").stderr


@pytest.mark.skipif(IS_SANITIZED, reason="repeats other tests at a larger size")
def test_every_block_agrees_on_a_sea_beside_a_town(town):
    surface = np.full((3000, 3000), np.nan)
    surface[-600:, -600:] = town.read("R", (80900, 454700, 81200, 455000))
    result = convert("--dsm", rasters.write("a.tif", surface, options=["COMPRESS=DEFLATE", "ZLEVEL=1"]))
    assert (result.mask[:2400] == WATER).all() and (result.mask[:, :2400] == WATER).all()
