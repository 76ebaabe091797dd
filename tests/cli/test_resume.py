"""--resume never keeps a stale height, range or picture, and redoes no more than it must."""
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from support import rasters
from support.heightmap import Heightmap
from support.programs import contents, json_lines, prep

LONG_AGO = (1e9, 1e9)


def resume(*arguments, output="out/a.png"):
    """The names that were written."""
    lines = json_lines(prep(*arguments, "--resume", "--json", "-o", output))
    return [Path(line["output"]).stem for line in lines if line["status"] == "written"]


def replace(path, heights, **options):
    """With the same size and an old time, so that only its content tells."""
    os.utime(rasters.write(path, heights, **options), LONG_AGO)


def assert_as_if_new(*arguments, pattern):
    prep(*arguments, "-o", f"new/{pattern}")
    assert contents("out") == contents("new")


def test_a_new_building_changes_the_range_of_all_tiles():
    ground = rasters.hills(100, 100)
    for column in range(3):
        replace(f"in/dsm_{column}.tif", ground, west=81000 + 500 * column)
    job = ["in", "--tile", 100]
    tiles = resume(*job, output="out/{x}_{y}.png")
    assert len(tiles) == 3 and resume(*job, output="out/{x}_{y}.png") == []
    ground[40:50, 40:50] = 100
    replace("in/dsm_2.tif", ground, west=82000)
    assert resume(*job, output="out/{x}_{y}.png") == tiles
    Heightmap("out/20_0.png").assert_equals(ground)
    assert_as_if_new(*job, pattern="{x}_{y}.png")


def test_with_a_fixed_range_only_tiles_near_a_change_are_redone():
    for column in range(2):
        replace(f"in/dsm_{column}.tif", rasters.hills(100, 100), west=81000 + 2000 * column)
    job = ["in", "--tile", 100, "--range", "0,50"]
    assert resume(*job, output="out/{x}_{y}.png") == ["0_0", "40_0"]
    replace("in/dsm_1.tif", rasters.hills(100, 100, seed=2), west=83000)
    assert resume(*job, output="out/{x}_{y}.png") == ["40_0"]
    assert_as_if_new(*job, pattern="{x}_{y}.png")


def test_a_change_on_the_far_shore_of_a_lake_counts():
    lake = np.full((120, 2400), 5.0)
    lake[20:100, 20:2380] = np.nan
    job = ["in", "--bbox", (81000, 454940, 81050, 455000), "--range", "0,10"]
    replace("in/dsm_west.tif", lake[:, :1800])
    replace("in/dsm_east.tif", lake[:, 1800:], west=81900)
    assert resume(*job) == ["a"] and Heightmap("out/a.png").heights.min() == pytest.approx(5, abs=0.01)
    replace("in/dsm_east.tif", lake[:, 1800:] - 1, west=81900)
    assert resume(*job) == ["a"] and Heightmap("out/a.png").heights.min() == pytest.approx(4, abs=0.01)


def test_a_new_file_where_there_was_none():
    replace("in/dsm_0.tif", rasters.hills(100, 100))
    job = ["in", "--bbox", (81000, 454950, 81400, 455000)]
    assert resume(*job) == ["a"] and resume(*job) == []
    replace("in/dsm_1.tif", rasters.hills(100, 100), west=81350)
    assert resume(*job) == ["a"]


@pytest.mark.parametrize("nested", [False, True])
def test_the_member_of_a_vrt(nested):
    replace("member.tif", rasters.hills(20, 20))
    gdal.BuildVRT("inner.vrt", ["member.tif"]).FlushCache()
    gdal.BuildVRT("dsm.vrt", ["inner.vrt" if nested else "member.tif"]).FlushCache()
    assert resume("dsm.vrt") == ["a"] and resume("dsm.vrt") == []
    replace("member.tif", rasters.hills(20, 20, seed=2))
    assert resume("dsm.vrt") == ["a"]
    Heightmap("out/a.png").assert_equals(rasters.hills(20, 20, seed=2))


@pytest.mark.parametrize("side", [20, 2100], ids=["by-content", "by-time"])
def test_another_folder_with_the_same_names(side):
    heights = np.ones((side, side))
    replace("first/dsm.tif", heights)
    shutil.copytree("first", "copy")
    heights[side // 2, side // 2] = 2
    os.utime(rasters.write("second/dsm.tif", heights), None if side > 20 else LONG_AGO)
    assert [resume(folder) for folder in ("first", "copy", "second")] == [["a"], [], ["a"]]


def test_the_bytes_do_not_depend_on_when_a_small_source_was_saved():
    replace("dsm.tif", rasters.hills(20, 20))
    resume("dsm.tif")
    os.utime("dsm.tif")
    assert resume("dsm.tif") == []
    assert_as_if_new("dsm.tif", pattern="a.png")


def test_a_preview_of_an_earlier_result():
    replace("dsm.tif", rasters.hills(20, 20))
    assert resume("dsm.tif", "--preview", "look.png") == ["a"]
    old = Path("look.png").read_bytes()
    replace("dsm.tif", rasters.hills(20, 20, seed=2))
    assert resume("dsm.tif") == ["a"]
    assert resume("dsm.tif", "--preview", "look.png") == ["a"] and Path("look.png").read_bytes() != old
    assert resume("dsm.tif", "--preview", "look.png") == []


@pytest.mark.parametrize(
    "output, option",
    [
        ("a.png", "--z-unit cm"),
        ("a.png", "--nodata 3"),
        ("a.png", "--src-crs EPSG:32631"),
        ("a.png", "--resolution 1"),
        ("a.png", "--range 0,30"),
        ("a.png", "--height terrain"),
        ("a.png", "--preset blender"),
        ("a.tif", "--mask"),
        ("a.stl", "--base 2"),
    ],
)
def test_an_option_that_changes_the_result(output, option):
    replace("heights.tif", rasters.hills(20, 20))
    calls = [[], [], option.split(), option.split()]
    assert [resume("heights.tif", *call, output=output) for call in calls] == [["a"], [], ["a"], []]


def test_a_range_that_was_given_is_not_recalled():
    replace("dsm.tif", rasters.hills(300, 300), cell=1)
    job = ["dsm.tif", "--preset", "terrain3d", "--tile", 256]
    tiles = resume(*job, "--range", "0,5", output="out/{x}_{y}.r16")
    assert resume(*job, output="out/{x}_{y}.r16") == tiles
    assert_as_if_new(*job, pattern="{x}_{y}.r16")


@pytest.mark.parametrize("member, driver", [("in/m.bil", "EHdr"), ("in/m.tif", "GTiff")])
def test_the_companion_of_a_vrts_member(member, driver):
    replace(member, rasters.hills(20, 20), driver=driver)
    gdal.BuildVRT("dsm.vrt", [member]).FlushCache()
    assert resume("dsm.vrt") == ["a"] and resume("dsm.vrt") == []
    if driver == "GTiff":
        gdal.Open(member).BuildOverviews("NEAREST", [2])
    else:
        Path("in/m.hdr").write_text(Path("in/m.hdr").read_text() + "\n")
    assert resume("dsm.vrt") == ["a"] and resume("dsm.vrt") == []


def test_large_sources_of_one_name_size_and_time():
    for height in (1, 2):
        replace(f"{height}/dsm.tif", np.full((2100, 2100), height))
    box = (81000, 454990, 81010, 455000)
    assert [resume(folder, "--bbox", box) for folder in "112"] == [["a"], [], ["a"]]


def test_an_output_made_without_its_neighbour_is_not_finished():
    heights = rasters.hills(100, 100)
    heights[40:60, 90:] = np.nan
    replace("in/dsm_0.tif", heights)
    replace("in/dsm_1.tif", heights, west=81050)
    os.truncate("in/dsm_1.tif", 20000)
    job = ["in", "--bbox", (81000, 454950, 81049, 455000)]
    assert "going on without it" in prep(*job, "-o", "out/a.png").stderr
    assert resume(*job) == ["a"]


@pytest.mark.parametrize("output", ["a.png", "a.r16"])
def test_the_mask_of_another_run(output):
    prep(rasters.write("other.tif", rasters.hills(20, 20, seed=2)), "--mask", "-o", "b.png")
    replace("dsm.tif", rasters.hills(20, 20))
    assert [resume("dsm.tif", "--mask", output=output) for _ in range(2)] == [["a"], []]
    shutil.copy("b.png.mask.png", f"{output}.mask.png")
    assert "belongs to another heightmap" in prep(output, "-o", "c.png").stderr
    assert resume("dsm.tif", "--mask", output=output) == ["a"]


@pytest.mark.parametrize("output", ["a.r16", "a.tif", "a.glb", "a.png"])
def test_an_edited_sidecar(output):
    replace("dsm.tif", rasters.hills(20, 20))
    assert [resume("dsm.tif", output=output) for _ in range(2)] == [["a"], []]
    path = Path(f"{output}.json")
    path.write_text(path.read_text().replace('"max_height_m": ', '"max_height_m": 1'))
    assert resume("dsm.tif", output=output) == ["a"]
