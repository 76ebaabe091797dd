"""The picture is true: --elevations against known geometry."""
import json

import numpy as np
import pytest

from support import pictures, rasters
from support.heightmap import OUTSIDE, write_heightmap
from support.programs import convert, viewer

X, Y = 155000, 463000
RENDERERS = ["tess", "trace", "classic", "strips"]


def view(eye, target, size="320x180"):
    return ["--eye", eye, "--look-at", target, "--size", size]


@pytest.mark.parametrize("renderer", ["tess", "trace", "strips"])
def test_from_the_top_each_pixel_is_its_cell(renderer):
    heights = np.random.default_rng(1).uniform(-5, 40, (150, 270))
    heights[0, 0] = 90
    heightmap = write_heightmap("map.png", heights, cell=0.5)
    shown = pictures.elevations("map.png", "--top", "--size", "270x150", "--renderer", renderer)
    assert np.abs(shown - heightmap.heights).max() < 0.02


@pytest.mark.parametrize("renderer", RENDERERS)
def test_a_slope_is_where_the_formula_says_and_has_no_cracks(renderer):
    rows, columns = np.mgrid[:600, :600] + 0.5
    write_heightmap("map.png", 0.1 * columns + 0.2 * (600 - rows))
    eye, target = np.array([X + 280, Y + 60, 110.0]), (X + 310, Y + 150, 60)
    shown = pictures.elevations("map.png", *view(eye.tolist(), target), "--renderer", renderer)
    ways = pictures.rays(eye, target, (320, 180), *np.meshgrid(np.arange(320) + 0.5, np.arange(180) + 0.5))
    normal = np.array([-0.1, -0.2, 1])
    expected = eye[2] - ways[..., 2] * ((eye - [X, Y, 0]) @ normal) / (ways @ normal)
    assert np.abs(shown - expected).max() < 0.02


@pytest.mark.parametrize(
    "renderer, detail", [("tess", 0.125), ("tess", 1), ("tess", 8), ("classic", 0.125), ("classic", 1)]
)
def test_no_background_shows_through_rough_ground(renderer, detail):
    write_heightmap(
        "map.png", 3 * rasters.hills(900, 900) + np.random.default_rng(2).uniform(0, 6, (900, 900))
    )
    shown = pictures.elevations(
        "map.png",
        *view((X + 450, Y + 50, 110), (X + 455, Y + 150, 20), "640x360"),
        "--renderer",
        renderer,
        "--detail",
        detail
    )
    assert np.isfinite(shown).all()


@pytest.mark.parametrize(
    "eye, target",
    [
        ((81070, 454600, 260), (81060, 454900, 0)),
        ((80930, 454860, 40), (81070, 454910, 10)),
        ((81025, 454787, 3), (81075, 454776, 0)),
    ],
    ids=["district", "close", "canal"],
)
def test_a_city_is_true_to_the_pixel(town, eye, target):
    heightmap = convert(town.tiles, "--bbox", "80850,454700,81300,455150")
    traced = pictures.elevations("out.png", *view(eye, target), "--renderer", "trace")
    assert pictures.share_right(traced, heightmap, eye, target, reach_m=700) >= 0.985
    tessellated = pictures.elevations("out.png", *view(eye, target))
    assert np.isclose(tessellated, traced, atol=0.05, equal_nan=True).mean() > 0.999


@pytest.mark.parametrize("renderer", ["tess", "trace"])
@pytest.mark.parametrize("rows, columns", [(16, 4900), (16000, 16), (2600, 2600)])
def test_a_long_trench_is_seen_to_its_end(renderer, rows, columns):
    heightmap, eye, target = pictures.write_trench("map.png", rows, columns)
    size = (41, 21)
    shown = pictures.elevations("map.png", *view(eye, target, "41x21"), "--fov", 0.1, "--renderer", renderer)
    centres = [grid.ravel() + 0.5 for grid in np.meshgrid(*map(np.arange, size))]
    ways = pictures.rays(eye, target, size, *centres, fov_deg=0.1)
    truth = pictures.first_hits(heightmap, np.array(eye), ways, np.hypot(rows, columns), step_m=0.5)
    assert shown[10, 20] == pytest.approx(target[2], abs=0.02)
    assert np.isfinite(truth).all() and np.abs(shown.ravel() - truth).max() < 0.25


def test_a_tower_whose_foot_is_out_of_sight_is_not_culled():
    heights = np.zeros((500, 500))
    heights[255:257, 255:257] = 150
    write_heightmap("map.png", heights)
    for distance_m in (20, 90, 240, 900):
        shown = pictures.elevations(
            "map.png",
            *view((X + 256, Y + 244 - distance_m, 120), (X + 256, Y + 244, 140), "65x65"),
            "--fov",
            5
        )
        assert shown[32, 32] == pytest.approx(140, abs=1)


def test_exaggeration_changes_the_picture_but_not_the_metres():
    heights = np.zeros((100, 100))
    heights[40:60, 40:60] = 10
    write_heightmap("map.png", heights)
    rows = []
    for factor in (1, 3):
        shown = pictures.elevations(
            "map.png",
            *view((X + 50, Y - 1000, 0.1), (X + 50, Y, 0.1), "21x300"),
            "--fov",
            5,
            "--exaggeration",
            factor
        )
        rows.append(np.sum(shown[:, 10] > 0.5))
        assert np.nanmax(shown) == pytest.approx(10, abs=0.4)
    assert rows[0] == pytest.approx(9.5 / 1040 * 150 / np.tan(np.radians(2.5)), abs=1.5)  # true scale
    assert rows[1] == pytest.approx(3 * rows[0], abs=3)


def test_the_first_view_frames_the_whole_map_with_north_away():
    heights = np.zeros((200, 300))
    heights[:20, :20] = 30
    write_heightmap("map.png", heights)
    shown = pictures.elevations("map.png", "--size", "320x180")
    assert (
        np.isnan(shown[[0, -1]]).all()
        and np.isnan(shown[:, [0, -1]]).all()
        and np.isfinite(shown).mean() > 0.3
    )
    rows, columns = np.nonzero(shown > 20)
    assert rows.max() < 90 and columns.max() < 160


def test_a_walker_has_the_eye_at_1_7_m():
    heights = np.full((100, 100), 5.0)
    heights[:30] = 25
    write_heightmap("map.png", heights)
    shown = pictures.elevations(
        "map.png", "--camera", "walk", *view((X + 50, Y + 40, 500), (X + 50, Y + 99, 6.7), "33x33")
    )
    assert shown[16, 16] == pytest.approx(6.7, abs=0.01)


@pytest.mark.parametrize("renderer", RENDERERS)
def test_cells_outside_the_data_are_not_drawn(renderer):
    mask = np.zeros((60, 60))
    mask[:, 40:] = OUTSIDE
    write_heightmap("map.png", rasters.hills(60, 60), mask=mask)
    assert np.array_equal(
        np.isnan(pictures.elevations("map.png", "--top", "--renderer", renderer)), mask == OUTSIDE
    )


def test_bench_prints_json_and_tess_culls():
    write_heightmap("map.png", 3 * rasters.hills(700, 700))

    def bench(target, *options):
        return json.loads(
            viewer("map.png", *view((X + 350, Y + 20, 60), target, "640x360"), "--bench", 2, *options).stdout
        )

    ahead, behind = (X + 350, Y + 350, 0), (X + 350, Y - 300, 0)
    result = bench(ahead)
    assert result["median_ms"] > 0 and result["gl_renderer"]
    assert bench(behind)["triangles"] < result["triangles"] / 2
    assert (
        bench(ahead, "--moving")["triangles"] < result["triangles"] < bench(ahead, "--detail", 4)["triangles"]
    )
    assert bench(ahead, "--renderer", "strips")["triangles"] == 2 * 701 * 701
