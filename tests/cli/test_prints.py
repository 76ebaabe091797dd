"""Meshes that follow an outline, and prints in colour."""
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import meshes, rasters, shapes
from support.meshes import READERS, Glb, ThreeMf, assert_closed, facing, over_cells, read_stl, volume_of
from support.programs import json_lines, prep
from support.shapes import box, circle, polygon

BOX = (81130, 454830, 81230, 454910)  # houses, trees and a canal
DISTRICT = polygon(circle(170.1, 130.2, 38), circle(160, 120, 6))
PART_CODES = {"water": 9, "buildings": 6, "trees": 5}


def rough(rows, columns, seed=1):
    is_spike = np.random.default_rng(seed).random((rows, columns)) < 0.02
    return rasters.hills(rows, columns, seed) + 5 * is_spike


def make(*arguments, output):
    """The mesh's sidecar, and the heights that it stands for."""
    pairs = zip(("", *arguments), arguments)
    own = ("--base", "--max-error", "--max-triangles", "--print-size", "--exaggeration")
    others = [word for before, word in pairs if word not in own and before not in own]
    prep(*others, "--classes", "-o", "cells.tif")
    result = prep(*arguments, "--json", "-o", output)
    return {**json_lines(result)[0], "stderr": result.stderr}, rasters.read("cells.tif")


def assert_within(top, heights, bound_m, cell_m=0.5):
    found = over_cells(top, heights.shape, cell_m)[0]
    assert np.array_equal(np.isnan(found), np.isnan(heights))
    assert np.nanmax(np.abs(found - heights)) <= bound_m + 1e-5


def radii_of(rim, line, x, y):
    points = np.concatenate([rim[:, 0], rim.mean(axis=1)])[:, :2] + line["origin"]
    return np.hypot(*(points - [rasters.WEST + x, rasters.NORTH - y]).T)


@pytest.mark.parametrize("extension, cell_m", [("stl", 0.5), ("obj", 4), ("glb", 1)])
def test_a_round_district_is_round_closed_and_within_its_bound(extension, cell_m):
    rasters.write("dsm.tif", rough(int(200 / cell_m), int(200 / cell_m)), cell=cell_m)
    shapes.write("a.json", polygon(circle(100.1, 99.7, 80, 720), circle(100.1, 99.7, 30, 720)))
    line, heights = make("dsm.tif", "--clip", "a.json", "--base", 3, output=f"a.{extension}")
    triangles = READERS[extension](line["output"])
    assert_closed(triangles)
    top, floor = facing(triangles, 1), facing(triangles, -1)
    assert_within(top, heights, line["max_error_m"], cell_m)
    assert line["max_error_m"] <= 0.25 and line["triangles"] == len(triangles)
    rim = meshes.rim_of(top)
    radii = radii_of(rim, line, 100.1, 99.7)
    strays = np.minimum(abs(radii - 80), abs(radii - 30)) / cell_m
    assert np.percentile(strays, 99) < 0.1 and strays.max() < 0.5
    assert floor[..., 2] == pytest.approx(np.nanmin(heights) - 3) and len(floor) < 1.1 * len(rim)
    assert volume_of(triangles) == pytest.approx(
        np.pi * (80**2 - 30**2) * (np.nanmean(heights) - np.nanmin(heights) + 3), rel=0.01
    )


def test_a_print_has_its_size_and_nothing_to_mend(town):
    shapes.write("a.json", DISTRICT, polygon(circle(220, 130, 5)))
    prep(town.tiles, "--clip", "a.json", "--base", 2, "--print-size", 150, "-o", "a.stl")
    assert np.ptp(read_stl("a.stl").reshape(-1, 3), axis=0).max() == pytest.approx(150)
    meshes.assert_admesh_mends_nothing("a.stl", parts=2)


def test_a_hill_that_was_clipped_beforehand_is_round_too():
    y, x = np.mgrid[:220, :220] / 2 + 0.25
    radius = np.hypot(x - 55.1, y - 54.8)
    rasters.write("dtm.tif", np.where(radius < 50, 40 - radius / 2, np.nan))
    line, heights = make("dtm.tif", "--edge-holes", "outside", "--base", 2, output="a.stl")
    assert_closed(read_stl("a.stl"))
    top = facing(read_stl("a.stl"), 1)
    assert_within(top, heights, 0.25)
    rim = meshes.rim_of(top)
    assert abs(radii_of(rim, line, 55.1, 54.8) - 50).max() < 0.25 and np.ptp(rim[..., 2]) < 0.35
    length = np.linalg.norm(rim[:, 1, :2] - rim[:, 0, :2], axis=1).sum()
    assert length == pytest.approx(100 * np.pi, rel=0.01)  # a staircase is 27% longer


def awkward_shapes(seed):
    """Single cells, necks of one cell, holes of one, and squares that touch at corners only."""
    is_kept = np.kron(np.random.default_rng(seed).random((20, 70)) < 0.55, np.ones((1 + seed % 2,) * 2, bool))
    cells = [polygon(box(x / 2, y / 2, x / 2 + 0.5, y / 2 + 0.5)) for y, x in np.argwhere(is_kept).tolist()]
    return shapes.write("a.json", *cells)


@pytest.mark.parametrize("seed", range(4))
def test_awkward_outlines_stay_manifold(seed):
    rasters.write("dsm.tif", rough(40, 140, seed))
    source = ["dsm.tif", "--clip", awkward_shapes(seed)]
    if seed >= 2:  # then only the mask tells the outline
        prep(*source, "-o", "cut.png")
        source = ["cut.png"]
    _, heights = make(*source, "--base", 1, output="a.stl")
    assert_closed(read_stl("a.stl"))
    assert_within(facing(read_stl("a.stl"), 1), heights, 0.25)
    prep(*source, "-o", "a.3mf")
    for part in ThreeMf("a.3mf").parts.values():
        assert_closed(part)


@pytest.mark.parametrize("budget", [6000, 1600, 100])
def test_a_budget_goes_to_the_outline_first(budget):
    rasters.write("dsm.tif", rough(360, 440))
    clip = ["--clip", shapes.write("a.json", DISTRICT)]
    line, heights = make("dsm.tif", *clip, "--base", 2, "--max-triangles", budget, output="a.stl")
    triangles = read_stl("a.stl")
    assert_closed(triangles)
    assert 0.8 * budget <= len(triangles) <= budget
    assert ("short of the outline" in line["stderr"]) == (budget == 100)
    if budget > 100:
        assert_within(facing(triangles, 1), heights, line["max_error_m"])


def test_a_budget_that_allows_nothing_is_refused():
    rasters.write("dsm.tif", rough(360, 440))
    clip = ["--clip", shapes.write("a.json", DISTRICT)]
    assert "too few" in prep("dsm.tif", *clip, "--max-triangles", 2, "-o", "a.stl", status=1).stderr
    assert not Path("a.stl").exists()


@pytest.mark.parametrize("source", ["dsm.tif --clip a.json", "cut.png"])
def test_clipped_tiles_meet(source):
    rasters.write("dsm.tif", rough(360, 440))
    prep("dsm.tif", "--clip", shapes.write("a.json", DISTRICT), "-o", "cut.png")
    options = [*source.split(), "--base", 2, "--exaggeration", 2]
    [whole] = json_lines(prep(*options, "--json", "-o", "whole.stl"))
    seams, volume = [], 0
    for line in json_lines(prep(*options, "--tile", 60, "--overlap", 1, "--json", "-o", "{x}_{y}.stl")):
        triangles = read_stl(line["output"])
        assert_closed(triangles)
        assert triangles[..., 2].min() == pytest.approx(2 * whole["min_height_m"] - 2)
        volume += volume_of(triangles)
        rim = meshes.rim_of(facing(triangles, 1)) + [*np.subtract(line["origin"], whole["origin"]), 0]
        from_north_west = abs(rim[..., :2] - [0, (whole["height"] - 1) / 2])
        seams += rim[np.isin(from_north_west, [29.5, 59]).all(axis=1).any(axis=1)].tolist()
    assert len(seams) > 40 and sorted(seams) == sorted(edge[::-1] for edge in seams)
    assert volume == pytest.approx(volume_of(read_stl("whole.stl")), rel=0.005)


@pytest.mark.parametrize("extension", ["stl", "glb", "3mf"])
def test_a_tile_without_cells_is_an_empty_model(extension):
    rasters.write("dsm.tif", np.pad(rasters.hills(30, 30), ((0, 0), (0, 50)), constant_values=np.nan))
    options = ["--edge-holes", "outside", "--tile", 40, "--json"]
    lines = json_lines(prep("dsm.tif", *options, "-o", "{x}{y}." + extension))
    assert [line["triangles"] > 0 for line in lines] == [True, False]
    read = {"stl": read_stl, "glb": lambda to: Glb(to).primitives, "3mf": lambda to: ThreeMf(to).parts}
    assert len(read[extension](lines[1]["output"])) == 0


def test_exaggeration_scales_heights_but_not_the_base_or_the_bound():
    rasters.write("dsm.tif", rough(60, 80))
    line, heights = make("dsm.tif", "--exaggeration", 2.5, "--base", 3, output="a.stl")
    triangles = read_stl("a.stl")
    assert_within(facing(triangles, 1) / [1, 1, 2.5], heights, 0.25)
    assert triangles[..., 2].min() == pytest.approx(2.5 * heights.min() - 3) and line["exaggeration"] == 2.5
    prep("dsm.tif", "--exaggeration", 20, "--base", 3, "--print-size", 90, "-o", "tall.stl")
    assert np.ptp(read_stl("tall.stl")[..., 2]) == pytest.approx(90)


def assert_parts_fit(model, heights, bound_m):
    """Returns each part's top and underside."""
    layers = {}
    for name, part in model.parts.items():
        assert_closed(part)
        layers[name] = [over_cells(facing(part, way), heights.shape)[0] for way in (1, -1)]
    ground = model.parts["ground"]
    others = np.concatenate([part for name, part in model.parts.items() if name != "ground"])

    def faces(triangles):
        return {frozenset(map(tuple, triangle)) for triangle in triangles.tolist()}

    seats, tops = faces(facing(others, -1)), facing(ground, 1)
    assert seats <= faces(tops)
    open_ground = [triangle for triangle in tops if not faces(triangle[None]) <= seats]
    surface = np.concatenate([open_ground, facing(others, 1)])
    assert_within(surface, heights, bound_m)
    floor_m = ground[..., 2].min()
    areas = meshes.normals_of(surface)[:, 2] / 2
    assert areas.sum() == pytest.approx(-meshes.normals_of(facing(ground, -1))[:, 2].sum() / 2)
    assert sum(map(volume_of, model.parts.values())) == pytest.approx(
        areas @ (surface[..., 2].mean(axis=1) - floor_m)
    )
    for top, underside in layers.values():
        assert np.nanmin(top - underside) > 0
    return layers


@pytest.mark.parametrize("kind", ["above-ground", "surface"])
def test_a_3mf_has_closed_coloured_parts_that_fit(town, kind):
    area = ["--clip", shapes.write("a.json", DISTRICT)] if kind == "surface" else ["--bbox", BOX]
    line, heights = make(town.tiles, *area, "--height", kind, "--base", 4, output="a.3mf")
    model = ThreeMf("a.3mf")
    assert list(model.parts) == ["ground", "water", "buildings", "trees"] and len(model.items) == 1
    assert len(set(model.colours.values())) == 4 and model.model.get("unit") == "meter"
    assert line["triangles"] == sum(map(len, model.parts.values()))
    layers = assert_parts_fit(model, heights, 0.25)
    codes = np.array(Image.open("cells.tif.classes.png"))
    around = np.array([np.roll(codes, (y, x), (0, 1)) for x in (-1, 0, 1) for y in (-1, 0, 1)])
    for name, code in PART_CODES.items():
        is_covered = ~np.isnan(layers[name][0])
        assert is_covered[codes == code].mean() > 0.98
        assert is_covered[(around != code).all(axis=0)].mean() < 0.005
    assert np.nanmax(layers["water"][0] - layers["water"][1]) < 1  # a skin, not a column
    assert np.nanmedian(layers["buildings"][1]) < np.nanmedian(heights[codes == 2]) + 1  # walls and all


def test_a_forest_on_a_hill_rests_on_the_hill():
    y, x = np.mgrid[:120, :120]
    ground = 30 - np.hypot(x - 60, y - 60) / 3 + 3 * np.sin(x / 9)
    crowns = np.random.default_rng(1).uniform(6, 12, x.shape) * (np.hypot(x - 60, y - 60) < 40)
    _, heights = make(*rasters.write_pair(ground + crowns, ground), "--height", "surface", output="a.3mf")
    underside = assert_parts_fit(ThreeMf("a.3mf"), heights, 0.25)["trees"][1]
    assert np.nanmax(np.abs(underside - ground)) < 0.75 and not np.isnan(underside[60, 60])


def test_a_3mf_keeps_to_its_budget(town):
    line, heights = make(town.tiles, "--bbox", BOX, "--max-triangles", 12000, output="a.3mf")
    model = ThreeMf("a.3mf")
    assert 11000 < sum(map(len, model.parts.values())) <= 12000
    assert_parts_fit(model, heights, line["max_error_m"])


def test_3mf_tiles_share_their_scale_and_floor_without_a_base_being_named(town):
    pieces = ["--height", "surface", "--tile", 110, "--overlap", 1, "--print-size", 100, "--max-error", 1]
    lines = json_lines(prep(town.tiles, "--bbox", BOX, *pieces, "--json", "-o", "{x}_{y}.3mf"))
    floors = {ThreeMf(line["output"]).parts["ground"][..., 2].min() for line in lines}
    assert len(lines) == 4 and len(floors) == len({line["units_per_m"] for line in lines}) == 1


def test_prusa_slicer_finds_every_part_manifold(town):
    prep(town.tiles, "--clip", shapes.write("a.json", DISTRICT), "--print-size", 60, "-o", "a.3mf")
    model = ThreeMf("a.3mf")
    report = subprocess.check_output(["prusa-slicer", "--datadir", "prusa", "--info", "a.3mf"], text=True)
    assert re.findall(r"manifold = (\w+)", report) == ["yes"] * 4
    assert not re.search("fixed|removed|reversed|degenerate|backwards|open_edges", report)
    volumes = sorted(map(float, re.findall(r"volume = +([\d.]+)", report)))
    assert volumes == pytest.approx(sorted(map(volume_of, model.parts.values())), rel=1e-3)
    shift = np.array(model.items[0].get("transform").split()[9:], float)
    ground = model.parts["ground"].reshape(-1, 3) + shift
    assert ground.min(axis=0) == pytest.approx(0, abs=1e-5) and ground.max() == pytest.approx(60, abs=1e-4)
    assert model.model.get("unit") == "millimeter"
    [description] = model.model.findall("metadata[@name='Description']", meshes.CORE)
    assert json.loads(description.text)["crs"] == "EPSG:28992"
