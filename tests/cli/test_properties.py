"""What must hold for any input, on seeded random ones."""
import numpy as np
import pytest

from support import rasters
from support.heightmap import MEASURED
from support.programs import contents, convert, prep

KINDS = ["above-ground", "surface", "terrain"]


def random_pair(seed):
    """Houses, ponds, gaps and speckle, anywhere on the map."""
    random = np.random.default_rng(seed)
    shape = random.integers(150, 620, 2)
    terrain = rasters.hills(*shape, seed) * random.uniform(0, 1) + random.choice([-6, 0, 1500])
    surface = terrain + random.normal(0, 0.03, shape)
    for _ in range(40):
        (y, x), (height, width) = random.integers(0, shape), random.integers(2, 120, 2)
        part = np.s_[y : y + height, x : x + width]
        surface[part] += random.choice([np.nan, 4, 25])
        terrain[part] = np.nan
    surface[random.random(shape) < 0.02] = np.nan
    west, north = random.integers(-3000, 300000, 2) / 2
    return rasters.write_pair(surface, terrain, west=west, north=north), random


@pytest.mark.parametrize("seed", range(6))
def test_measured_cells_never_change_and_round_trip(seed):
    pair, _ = random_pair(seed)
    kind = KINDS[seed % 3]
    surface, terrain = rasters.read("dsm.tif"), rasters.read("dtm.tif")
    expected = {"above-ground": surface - terrain, "surface": surface, "terrain": terrain}[kind]
    result = convert(*pair, "--height", kind, "--bits", 8 if seed % 2 else 16)
    result.assert_equals(expected, np.isfinite(expected))
    assert np.array_equal(result.mask == MEASURED, np.isfinite(expected))
    prep(*pair, "--height", kind, "-o", "floats.tif")
    floats = rasters.read("floats.tif")
    result.assert_equals(floats)
    assert np.array_equal(floats[np.isfinite(expected)], expected.astype(np.float32)[np.isfinite(expected)])


@pytest.mark.parametrize("seed", range(6, 12))
def test_a_crop_is_the_same_window_of_the_whole(seed):
    pair, random = random_pair(seed)
    options = [*pair, "--height", KINDS[seed % 3], "--range", "-20,1600"]
    whole = convert(*options)
    corner = np.array(whole.box[:2]) + random.integers(0, 80, 2) / 2
    box = [*corner, *(corner + random.integers(1, 70, 2) / 2)]
    crop = convert(*options, "--bbox", box)
    assert np.array_equal(crop.samples, whole.samples[whole.window(box)])
    assert np.array_equal(crop.mask, whole.mask[whole.window(box)])


@pytest.mark.parametrize(
    "output, options", [("a.png", ()), ("a.tif", ()), ("a.r16", ("--crs", "EPSG:32631"))]
)
def test_the_same_bytes_at_any_number_of_threads(town, output, options):
    for threads in (1, 5):
        prep(
            town.tiles,
            "--bbox",
            "80800,454700,81300,455050",
            *options,
            "--mask",
            "--threads",
            threads,
            "-o",
            f"{threads}/{output}",
            "--preview",
            f"{threads}/preview.png",
        )
    assert contents("1") == contents("5")


def test_a_map_too_large_for_memory_is_the_same_too():
    heights = rasters.hills(1100, 12500)  # also wider than one strip
    heights[500:540, 6100:6400] = np.nan
    rasters.write("dtm.tif", heights)
    result = convert("dtm.tif", "--threads", 3)
    result.assert_equals(heights, np.isfinite(heights))
    assert np.array_equal(result.mask == MEASURED, np.isfinite(heights))
