"""Boxes, centres and resampling."""
import numpy as np
import pytest

from support import rasters
from support.heightmap import OUTSIDE, Heightmap
from support.programs import convert, prep, refusal
from support.rasters import NORTH, WEST, hills, write

LAND = 300 + hills(400, 600)


@pytest.fixture(autouse=True)
def land(in_scratch_folder):
    write("dsm.tif", LAND)


def test_a_box_off_the_grid_grows_to_whole_cells():
    result = convert("dsm.tif", "--bbox", (WEST + 10.2, NORTH - 30.1, WEST + 20.6, NORTH - 5.4))
    assert result.box == [WEST + 10, NORTH - 30.5, WEST + 21, NORTH - 5]
    result.assert_equals(LAND[10:61, 20:42])


def test_rounding_noise_adds_no_cell():
    write("fine.tif", LAND, cell=0.1)
    box = [81000.3, 454990.1, 81010.7, 454999.9]
    result = convert("fine.tif", "--bbox", box)
    assert result.box == box and result.heights.shape == (98, 104)


def test_centre_and_size():
    assert convert("dsm.tif", "--center", (WEST + 100, NORTH - 50), "--size", "40x20").box == [
        WEST + 80,
        NORTH - 60,
        WEST + 120,
        NORTH - 40,
    ]
    degrees = [float(value) for value in rasters.transform("EPSG:28992", "EPSG:4326", WEST + 100, NORTH - 50)]
    result = convert("dsm.tif", "--center", degrees, "--area-crs", "EPSG:4326", "--size", 40)
    assert result.box == pytest.approx([WEST + 80, NORTH - 70, WEST + 120, NORTH - 30], abs=0.51)


def test_a_box_in_degrees_is_covered_whole():
    write("wide.tif", np.zeros((500, 700)), west=0, north=620000, cell=400)
    result = convert("wide.tif", "--bbox", "3.6,52,7.1,53", "--area-crs", "EPSG:4326")
    x, y = rasters.transform(
        "EPSG:4326", "EPSG:28992", *np.meshgrid(np.linspace(3.6, 7.1, 99), np.linspace(52, 53, 9))
    )
    margins = np.subtract(
        [x.min(), y.min(), result.box[2], result.box[3]], [result.box[0], result.box[1], x.max(), y.max()]
    )
    assert (margins >= 0).all() and (margins <= 400).all()


def test_a_box_half_outside_is_masked_and_does_not_set_the_range():
    result = prep("dsm.tif", "--bbox", (WEST - 50, NORTH - 50, WEST + 50, NORTH), "-o", "out.png")
    heightmap = Heightmap("out.png")
    assert "warning" in result.stderr and "50% of the map lies outside" in result.stderr
    assert (heightmap.mask[:, :100] == OUTSIDE).all() and OUTSIDE not in heightmap.mask[:, 100:]
    assert heightmap.meta["min_height_m"] == pytest.approx(LAND[:100, :100].min(), abs=1e-4)


@pytest.mark.parametrize(
    "box, cause",
    [
        ("90000,454000,90100,454100", "other tiles"),
        ("4.30,52.07,4.32,52.08", "--area-crs EPSG:4326"),
        ("454900,81000,455000,81100", "swapped"),
    ],
)
def test_a_box_outside_gives_the_extent_and_the_likely_cause(box, cause):
    message = refusal("dsm.tif", "--bbox", box)
    assert "81000,454800,81300,455000" in message and cause in message


def test_shrinking_averages():
    for option in (["--resolution", 2], ["--pixels", 150], ["--pixels", "150x100"]):
        result = convert("dsm.tif", *option)
        result.assert_equals(LAND.reshape(100, 4, 150, 4).mean(axis=(1, 3)))
        assert result.meta["cell_size_m"] == [2, 2] and result.box == [WEST, NORTH - 200, WEST + 300, NORTH]


@pytest.mark.parametrize("option", ["--resolution 0.2", "--resolution 1.3", "--crs EPSG:32631"])
def test_resampling_never_overshoots_at_a_wall(option):
    heights = np.zeros((80, 80))
    heights[21:59, 23:57] = 20
    result = convert(write("wall.tif", heights), *option.split())
    assert (result.meta["min_height_m"], result.meta["max_height_m"]) == pytest.approx((0, 20), abs=1e-5)
    assert result.heights.sum() * np.prod(result.meta["cell_size_m"]) == pytest.approx(
        heights.sum() / 4, rel=0.005
    )


def test_growing_keeps_a_slope_in_place():
    rows, columns = np.mgrid[:40, :40] + 0.5
    result = convert(
        write("slope.tif", columns + 2 * rows, cell=1),
        "--resolution",
        0.3,
        "--bbox",
        (WEST + 5, NORTH - 35, WEST + 35, NORTH - 5),
    )
    x, y = result.centres()
    result.assert_equals(x - WEST + 2 * (NORTH - y))
