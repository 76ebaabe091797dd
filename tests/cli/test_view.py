"""What prep does for the viewer: --cache, --view, and the map's place on earth."""
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import rasters
from support.heightmap import Heightmap
from support.programs import BUILD, convert, environment, json_lines, prep

HEIGHTS = rasters.hills(300, 300)


def cached(*arguments, **options):
    return json_lines(prep("--cache", "--json", *arguments, **options))[-1]


def test_the_cache_keeps_a_map_for_as_long_as_it_is_current():
    first = cached(rasters.write("tiles/dsm.tif", HEIGHTS))
    assert Path(first["output"]).is_relative_to(Path("cache/hoogte/views").absolute())
    Heightmap(first["output"]).assert_equals(HEIGHTS)
    again = cached("dsm.tif", cwd="tiles")
    assert (again["status"], again["output"]) == ("skipped", first["output"])
    Heightmap(cached(rasters.write("tiles/dsm.tif", HEIGHTS + 1))["output"]).assert_equals(HEIGHTS + 1)
    assert cached("tiles/dsm.tif", "--resolution", 1)["output"] != first["output"]


def test_a_large_map_becomes_a_pyramid():
    rasters.write("dsm.tif", HEIGHTS)
    line = cached("dsm.tif", "--bbox", (81000, 452400, 83600, 455000))
    assert line["format"] == "hoogte-pyramid" and (Path(line["output"]) / "pyramid.json").exists()


def test_the_least_recently_used_go_past_the_limit():
    paths = [Path(cached(rasters.write(f"{name}_dsm.tif", HEIGHTS))["output"]) for name in "abc"]
    foreign = paths[0].parents[1] / "notes.txt"
    foreign.write_text("not ours")
    for age, path in enumerate(reversed(paths), 1):
        os.utime(path.parent, (0, 1e9 - age))
    one_gb = sum(path.stat().st_blocks for path in [paths[0].parent, *paths[0].parent.iterdir()]) * 512e-9
    cached("a_dsm.tif", env={"HOOGTE_VIEW_CACHE_GB": f"{2.5 * one_gb:.9f}"})
    assert [path.exists() for path in paths] == [True, False, True]
    cached("c_dsm.tif", env={"HOOGTE_VIEW_CACHE_GB": "0"})
    assert [path.exists() for path in paths] == [False, False, True] and foreign.exists()


@pytest.mark.parametrize("output", [[], ["--output=-a b;$(c).png"]])
def test_view_hands_the_map_to_the_viewer_beside_it(output):
    shutil.copy(BUILD / "bin/hoogte-prep", ".")
    Path("hoogte-viewer").write_text('#!/bin/sh\nprintf %s "$2" > opened; exit 7\n')
    Path("hoogte-viewer").chmod(0o755)
    call = ["./hoogte-prep", rasters.write("dsm.tif", HEIGHTS), "--view", *output]
    assert subprocess.run(call, env=environment("hoogte-prep")).returncode == 7
    Heightmap(Path("opened").read_text()).assert_equals(HEIGHTS)


@pytest.mark.parametrize(
    "wrong", ["--view -o a.stl", "--cache -o a.png", "--view --tile 9", "--cache --base 2"]
)
def test_what_cannot_be_viewed_is_refused(wrong):
    prep(rasters.write("dsm.tif", HEIGHTS), *wrong.split(), status=2)


@pytest.mark.parametrize(
    "crs, place",
    [("EPSG:28992", (7, 53)), ("EPSG:32754", (143.7, -38.8)), ("EPSG:3413", (20, 79)),
     ("EPSG:27572", (7, 47)),
     ("EPSG:2263", (-73, 41)), ("EPSG:3035", (25, 60))],
)
def test_the_sidecar_knows_its_place_and_true_north(crs, place):
    x, y = rasters.transform("EPSG:4326", crs, [place[0]] * 2, [place[1], place[1] + 0.001])
    meta = convert(rasters.write("dsm.tif", HEIGHTS[:10, :10], x[0] - 5, y[0] + 5, 1, crs)).meta
    assert meta["center_deg"] == pytest.approx(place, abs=0.003)
    assert meta["north_deg"] == pytest.approx(np.degrees(np.arctan2(x[1] - x[0], y[1] - y[0])), abs=0.01)


def test_a_map_without_a_crs_has_no_place():
    assert "center_deg" not in convert(rasters.write("a.tif", HEIGHTS, crs=None)).meta
