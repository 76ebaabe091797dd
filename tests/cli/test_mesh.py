"""3D models, read back with parsers of our own, the Khronos validator and ADMesh."""
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import meshes, rasters
from support.meshes import READERS, Glb, assert_closed, normals_of, over_cells, read_stl
from support.programs import contents, convert, json_lines, prep

BOX = (81060, 454830, 81220, 454970)  # more than one block, and a canal


def largest_error(triangles, heights, cell_m=0.5):
    """Over every cell. Also checks that the triangles face up, and tile the map exactly."""
    cells = triangles[..., :2] / cell_m
    assert np.abs(cells - cells.round()).max() < 1e-3
    cells = cells.round().astype(int)
    areas = np.cross(cells[:, 1] - cells[:, 0], cells[:, 2] - cells[:, 0])
    assert (areas > 0).all() and areas.sum() == 2 * np.prod(np.array(heights.shape) - 1)
    return np.abs(over_cells(triangles, heights.shape, cell_m)[0] - heights).max()


@pytest.fixture
def city(town):
    return convert(town.tiles, "--bbox", BOX, output="city.png")


@pytest.mark.parametrize("extension, bound_m", [("stl", None), ("obj", 1), ("glb", 0.05)])
def test_no_cell_is_further_than_the_bound(city, extension, bound_m):
    options = ["--max-error", bound_m] if bound_m else []
    [line] = json_lines(prep("city.png", *options, "-o", f"city.{extension}", "--json"))
    triangles = READERS[extension](f"city.{extension}")
    error_m = largest_error(triangles, city.heights)
    assert error_m <= (bound_m or 0.25) and error_m == pytest.approx(line["max_error_m"], abs=1e-4)
    assert line["triangles"] == len(triangles) < city.heights.size
    assert line["origin"] == [BOX[0] + 0.25, BOX[1] + 0.25] and line["crs"] == "EPSG:28992"
    assert b"81060.25" in Path(f"city.{extension}").read_bytes()[:2000]


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_on_random_maps(seed):
    random = np.random.default_rng(seed)
    shape, bound_m = random.integers(2, 280, 2), [0, 0.02, 0.5][seed % 3]
    heights = rasters.hills(*shape, seed) + 9 * (random.random(shape) < 0.02) + 2000 * (seed % 2)
    prep(rasters.write("dsm.tif", heights), "--max-error", bound_m, "-o", "out.stl")
    assert largest_error(read_stl("out.stl"), rasters.read("dsm.tif")) <= max(bound_m, 2e-5)


def test_a_plane_is_two_triangles():
    y, x = np.mgrid[:300, :400]
    prep(rasters.write("dsm.tif", 0.25 * x - 0.5 * y), "-o", "out.stl")
    assert len(read_stl("out.stl")) == 2


def test_a_budget_reports_the_error_reached(city):
    result = prep("city.png", "--max-triangles", 5000, "-o", "city.stl")
    triangles = read_stl("city.stl")
    assert 4998 <= len(triangles) <= 5000
    reported_m = float(re.search(r"error at most ([\d.]+) m", result.stdout)[1])
    assert largest_error(triangles, city.heights) == pytest.approx(reported_m, rel=1e-3)
    prep("city.png", "--max-triangles", 5000, "--base", 2, "-o", "solid.stl")
    assert 4990 <= len(read_stl("solid.stl")) <= 5000


@pytest.mark.parametrize("extension", ["stl", "glb"])
def test_a_budget_that_threads_share_is_spent_as_well(city, extension):
    job = ["city.png", "--json", "--max-triangles", 33000]
    [line] = json_lines(prep(*job, "--threads", 3, "-o", f"three/a.{extension}"))
    prep(*job, "--threads", 1, "-o", f"one/a.{extension}")
    assert Path(f"one/a.{extension}").read_bytes() == Path(f"three/a.{extension}").read_bytes()
    triangles = READERS[extension](f"one/a.{extension}")
    assert 32900 <= len(triangles) <= 33000
    assert largest_error(triangles, city.heights) == pytest.approx(line["max_error_m"], abs=1e-4)
    [free] = json_lines(prep(*job[:2], "--max-error", line["max_error_m"], "-o", f"b.{extension}"))
    assert free["triangles"] > 0.99 * len(triangles)


@pytest.mark.parametrize("extension", READERS)
def test_a_base_closes_the_solid_with_outward_faces(city, extension):
    prep("city.png", "--base", 3, "-o", f"city.{extension}")
    triangles = READERS[extension](f"city.{extension}")
    assert_closed(triangles)
    assert meshes.volume_of(triangles) == pytest.approx(
        159.5 * 139.5 * (city.heights.mean() - city.heights.min() + 3), rel=0.01
    )


def test_admesh_has_nothing_to_mend_in_a_print(city):
    prep("city.png", "--base", 3, "--print-size", 120, "-o", "city.stl")
    assert np.ptp(read_stl("city.stl").reshape(-1, 3), axis=0)[:2] == pytest.approx(
        [120, 120 * 139.5 / 159.5]
    )
    meshes.assert_admesh_mends_nothing("city.stl")


def test_a_glb_is_valid_coloured_by_class_and_sharp_at_its_eaves(city):
    prep("city.png", "--base", 3, "--classes", "-o", "city.glb")
    glb = Glb("city.glb")
    glb.assert_valid()
    assert "extensionsUsed" not in glb.json
    triangles, materials = glb.corners("POSITION"), glb.materials()
    faces = normals_of(triangles)
    faces /= np.linalg.norm(faces, axis=1, keepdims=True)
    assert (glb.corners("NORMAL") * faces[:, None]).sum(axis=2)[materials != "tree"].min() > 0.5
    assert faces[materials == "facade", 2].max() < 0.26 and faces[materials == "building", 2].min() > 0.24
    colours = {one["name"]: one["pbrMetallicRoughness"]["baseColorFactor"] for one in glb.json["materials"]}
    assert [np.argmax(colours[name][:3]) for name in ("building", "tree", "water")] == [0, 1, 2]
    is_top = materials != "base"
    seen = materials[is_top][over_cells(triangles[is_top], city.heights.shape)[1]]
    codes = np.array(Image.open("city.glb.classes.png"))
    around = np.array([np.roll(codes, (y, x), (0, 1)) for x in (-1, 0, 1) for y in (-1, 0, 1)])
    for code, names in {2: ["ground"], 5: ["tree"], 6: ["building", "facade"], 9: ["water"]}.items():
        assert np.isin(seen[(around == code).all(axis=0)], names).mean() > 0.998, names


def test_a_glb_without_classes_is_coloured_by_height(town):
    prep(town.tiles, "--bbox", BOX, "--height", "terrain", "--max-error", 0.02, "-o", "a.glb")
    Glb("a.glb").assert_valid()
    colours = Glb("a.glb").corners("COLOR_0").reshape(-1, 4)
    assert len(np.unique(colours, axis=0)) > 30 and (colours[:, 2] > 3 * colours[:, 0]).any()  # water


def test_a_large_glb_comes_in_pieces_that_are_small_and_join(town):
    area = [town.tiles, "--bbox", (81000, 454700, 81300, 455000)]
    prep(*area, "-o", "cells.tif")
    [line] = json_lines(prep(*area, "--max-error", 0.01, "--json", "-o", "a.glb"))
    glb = Glb("a.glb")
    glb.assert_valid()
    assert len(glb.primitives) > len(glb.json["materials"]) and len(glb.data) < 29 * line["triangles"]
    assert largest_error(glb.corners("POSITION"), rasters.read("cells.tif")) <= 0.01


def test_threads_do_not_change_a_mesh(city):
    for threads in (1, 3):
        prep("city.png", "--threads", threads, "-o", f"{threads}.glb")
    assert Path("1.glb").read_bytes() == Path("3.glb").read_bytes()


def test_a_single_row_is_no_mesh():
    assert "2 to" in prep(rasters.write("a.tif", np.ones((1, 9))), "-o", "a.stl", status=1).stderr


def test_a_last_tile_of_one_column_still_makes_a_mesh():
    rasters.write("a.tif", rasters.hills(20, 41))
    lines = json_lines(prep("a.tif", "--tile", 20, "--json", "-o", "{x}_{y}.stl"))
    assert [line["width"] for line in lines] == [20, 20, 2]


def print_tiles(folder, *options):
    pieces = ["--tile", 150, "--overlap", 1, "--base", 5, "--print-size", 100]
    return json_lines(prep("in", *pieces, *options, "--json", "-o", f"{folder}/{{x}}_{{y}}.stl"))


def test_tiles_of_a_print_share_their_scale_floor_and_edges():
    heights = rasters.hills(200, 340)
    heights[160:, 300:] += 90  # a tile that is taller than it is wide
    heights[:140, :140] = 3  # and one that is nearly flat
    rasters.write("in/dsm.tif", heights)
    scale = 100 / (149 * 0.5)
    tops = {}
    for line in print_tiles("out"):
        (x, y), triangles = line["tile"], read_stl(line["output"])
        assert_closed(triangles)
        triangles /= scale
        assert line["units_per_m"] == pytest.approx(scale)
        assert triangles[..., 2].min() == pytest.approx(heights.min() - 5, abs=1e-4)
        top = triangles[normals_of(triangles)[:, 2] > 1e-3]
        assert largest_error(top, heights[149 * y : 149 * y + 150, 149 * x : 149 * x + 150]) <= 0.25
        points = np.column_stack([top[..., :2].reshape(-1, 2) + line["origin"], top[..., 2].ravel()])
        tops[x, y] = np.unique(points.round(3), axis=0)
    assert len(tops) == 6
    for (x, y), points in tops.items():
        for axis, neighbour in enumerate([tops.get((x + 1, y)), tops.get((x, y - 1))]):
            if neighbour is not None:
                edge = points[:, axis].max()
                assert np.array_equal(points[points[:, axis] == edge], neighbour[neighbour[:, axis] == edge])


def test_shards_and_resuming_keep_one_floor():
    rasters.write("in/R_a.tif", rasters.hills(100, 800))
    rasters.write("in/R_b.tif", np.full((100, 100), 8), west=81400)
    count = len(print_tiles("whole"))
    for shard in range(2):
        print_tiles("parts", "--shard", f"{shard}/2")
    assert contents("parts") == contents("whole")
    assert {line["status"] for line in print_tiles("parts", "--resume")} == {"skipped"}
    rasters.write("in/R_b.tif", np.full((100, 100), -20), west=81400)
    for options, floor_m in (((), -25), (("--range", "-30,50"), -35)):
        lines = print_tiles("parts", "--resume", *options)
        floors = [read_stl(line["output"])[..., 2].min() / line["units_per_m"] for line in lines]
        assert floors == pytest.approx([floor_m] * count)


@pytest.mark.parametrize(
    "options, cause", [("--pixels 25001x9000", "25000 a side"), ("--base 1 --max-triangles 13", "14")]
)
def test_a_mesh_past_a_limit_is_refused_before_any_cell_is_read(options, cause):
    rasters.write("a.tif", np.full((99, 99), np.nan))  # reading it would fail for another cause
    assert cause in prep("a.tif", *options.split(), "-o", "a.stl", status=1).stderr
