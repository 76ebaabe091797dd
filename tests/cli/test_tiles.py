"""Tiles, shards and resuming."""
import subprocess
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr

from support import rasters
from support.heightmap import Heightmap
from support.programs import contents, convert, json_lines, prep, started

BOX = (80900, 454700, 81200, 454950)


def tile(town, folder, *options, extension="png", **run_options):
    return prep(
        town.tiles,
        "--bbox",
        BOX,
        "--tile",
        257,
        "--overlap",
        1,
        "--json",
        *options,
        "-o",
        f"{folder}/{{x}}_{{y}}.{extension}",
        **run_options,
    )


def written(result):
    return sorted(Path(line["output"]).stem for line in json_lines(result) if line["status"] == "written")


@pytest.mark.parametrize("options", [(), ("--height", "surface"), ("--resolution", 0.7)])
def test_tiles_are_windows_of_the_untiled_map_and_share_their_edges(town, options):
    whole = convert(town.tiles, "--bbox", BOX, *options)
    lines = json_lines(tile(town, "out", *options))
    assert len(lines) == np.prod(np.ceil((np.array(whole.samples.shape) - 1) / 256))
    for line in lines:
        (x, y), piece = line["tile"], Heightmap(line["output"])
        assert line["output"] == f"out/{x}_{y}.png"
        assert np.array_equal(piece.samples, whole.samples[256 * y : 256 * y + 257, 256 * x : 256 * x + 257])
        assert np.array_equal(piece.heights, whole.heights[whole.window(piece.box)])


def test_the_index_opens_in_gdal_with_each_tile_in_place(town):
    tile(town, "out")
    index = ogr.Open("out/index.geojson")
    layer = index.GetLayer()
    assert layer.GetSpatialRef().GetAuthorityCode(None) == "28992" and len(layer) == 6
    for feature in layer:
        west, east, south, north = feature.GetGeometryRef().GetEnvelope()
        assert Heightmap(f"out/{feature['location']}").box == [west, south, east, north]


def test_tiles_without_input_are_left_out():
    rasters.write("in/R_a.tif", np.ones((64, 64)))
    rasters.write("in/R_b.tif", np.ones((64, 64)), west=81064, north=454936)
    assert written(prep("in", "--tile", 64, "-o", "out/{x}_{y}.png", "--json")) == ["0_0", "2_2"]


@pytest.mark.parametrize("extension, options", [("png", ("--range", "-5,160", "--mask")), ("tif", ())])
def test_shards_together_give_the_bytes_of_one_run(town, extension, options):
    names = written(tile(town, "whole", *options, extension=extension))
    parts = [
        written(tile(town, "parts", *options, "--shard", f"{i}/4", extension=extension)) for i in range(4)
    ]
    assert sorted(sum(parts, [])) == names and all(parts)
    assert contents("parts") == contents("whole")


def test_shards_that_share_a_range_need_it_fixed(town):
    assert "--range" in tile(town, "out", "--shard", "0/2", status=2).stderr


@pytest.mark.parametrize("extension", ["png", "r16"])
def test_resume_redoes_only_what_is_missing_damaged_or_different(town, extension):
    def resume(*options):
        return written(tile(town, "out", "--resume", "--mask", *options, extension=extension))

    everything = resume()
    finished = contents("out")
    assert len(everything) == 6 and resume() == []
    Path(f"out/0_0.{extension}").unlink()
    Path(f"out/1_0.{extension}.json").write_text("{")
    Path(f"out/2_0.{extension}.mask.png").write_bytes(b"")
    damaged = bytearray(Path(f"out/0_1.{extension}").read_bytes())
    damaged[5000] ^= 1
    Path(f"out/0_1.{extension}").write_bytes(damaged)
    assert resume() == ["0_0", "0_1", "1_0", "2_0"] and contents("out") == finished
    assert resume("--water", "off") == everything


def test_resume_after_kill(town):
    arguments = [town.tiles, "--bbox", BOX, "--tile", 40, "--json", "--resume", "-o"]
    prep(*arguments, "whole/{x}_{y}.png")
    # Its lines outgrow the pipe, so it cannot finish before it is killed.
    with started("hoogte-prep", *arguments, "out/{x}_{y}.png", stdout=subprocess.PIPE) as process:
        process.stdout.readline()
    statuses = {line["status"] for line in json_lines(prep(*arguments, "out/{x}_{y}.png"))}
    assert statuses == {"skipped", "written"}
    assert {path: data for path, data in contents("out").items() if path.name[0] != "."} == contents("whole")
