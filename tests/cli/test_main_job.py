"""Tiles in, heightmap out."""
import json
import re
import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from PIL import Image

from support import rasters, town as sample
from support.heightmap import MEASURED, Heightmap
from support.programs import contents, convert, json_lines, prep, refusal, run

CENTRE = (80900, 454800, 81250, 455100)  # across all four tiles


def block_on_flat(roof_m=10.0, ground_m=1.0):
    surface, terrain = np.full((2, 40, 60), float(ground_m))
    surface[10:30, 20:40], terrain[10:30, 20:40] = roof_m, np.nan
    return surface, terrain


@pytest.mark.parametrize("bits", [8, 16])
def test_measured_cells_come_back_and_gdal_agrees(town, bits):
    result = convert(town.tiles, "--bbox", CENTRE, "--bits", bits)
    expected = town.read("R", CENTRE) - town.read("M", CENTRE)
    result.assert_equals(expected, np.isfinite(expected))
    assert np.array_equal(result.mask == MEASURED, np.isfinite(expected))
    assert (result.samples.min(), result.samples.max()) == (0, 2**bits - 1)

    subprocess.run("gdal_translate -q -unscale -ot Float32 out.png back.tif".split(), check=True)
    back = gdal.Open("back.tif")
    assert back.GetGeoTransform() == (CENTRE[0], 0.5, 0, CENTRE[3], 0, -0.5)
    assert back.GetSpatialRef().GetAuthorityCode(None) == "28992"
    assert np.abs(back.ReadAsArray() - result.heights).max() < 1e-4


def test_buildings_stand(town):
    result = convert(town.tiles)
    is_built = (town.read("cover") == sample.BUILDING) & np.isfinite(town.read("R"))
    errors = np.abs(result.heights - (town.read("surface") - town.read("terrain")))[is_built]
    assert errors.mean() < 0.05 and np.quantile(errors, 0.999) < 0.5
    assert 148 < result.meta["max_height_m"] < 150
    assert "not real data" in result.meta["credit"]


def test_sidecar_and_png_follow_the_format():
    prep(*rasters.write_pair(*block_on_flat()), "-o", "out.png")
    text = Path("out.png.json").read_text()
    assert (
        json.loads(text).items()
        >= {
            "format": "hoogte-heightmap",
            "version": 1,
            "width": 60,
            "height": 40,
            "bits": 16,
            "min_height_m": 0,
            "max_height_m": 9,
            "height_kind": "above-ground",
            "crs": "EPSG:28992",
            "bbox": [81000, 454980, 81030, 455000],
            "cell_size_m": [0.5, 0.5],
            "sources": ["dsm.tif", "dtm.tif"],
            "credit": "Actueel Hoogtebestand Nederland (AHN)",
        }.items()
    )
    assert Image.open("out.png").text["hoogte-heightmap"] == text
    data, chunks, offset = Path("out.png").read_bytes(), [], 8
    while offset < len(data):
        length, name = struct.unpack_from(">I4s", data, offset)
        chunks.append(name)
        offset += length + 12
    assert chunks == [b"IHDR", b"iTXt", b"IDAT", b"hgLB", b"IEND"] and data[24:26] == bytes([16, 0])
    assert sorted(path.name for path in Path().iterdir()) == [
        "dsm.tif",
        "dtm.tif",
        "out.png",
        "out.png.aux.xml",
        "out.png.json",
    ]


@pytest.mark.parametrize(
    "kind, roof_m, ground_m", [("above-ground", 9, 0), ("surface", 10, 1), ("terrain", 1, 1)]
)
def test_height_kinds(kind, roof_m, ground_m):
    result = convert(*rasters.write_pair(*block_on_flat()), "--height", kind)
    result.assert_equals(block_on_flat(roof_m, ground_m)[0])
    assert result.meta["height_kind"] == kind


@pytest.mark.parametrize("option, kind", [("--dsm", "surface"), ("--dtm", "terrain")])
def test_one_model_gives_its_own_kind(option, kind):
    assert convert(option, rasters.write("a.tif", rasters.hills(9, 9))).meta["height_kind"] == kind
    assert "add --d" in refusal(option, "a.tif", "--height", "above-ground", status=2)


def test_heights_below_and_at_zero_are_real():
    surface, terrain = block_on_flat(roof_m=-1, ground_m=-4)
    convert(*rasters.write_pair(surface, terrain)).assert_equals(surface + 4)
    result = convert(*rasters.write_pair(*block_on_flat(ground_m=0)), "--height", "surface")
    assert (result.mask == MEASURED).all() and result.heights[0, 0] == 0


def test_fixed_range_counts_clipped_cells():
    result = convert(*rasters.write_pair(*block_on_flat()), "--range", "-1,5")
    result.assert_equals(block_on_flat(5, 0)[0])
    assert (result.meta["min_height_m"], result.meta["max_height_m"]) == (-1, 5)
    assert "400 cells are clipped" in result.stderr


@pytest.mark.parametrize("shape", [(1, 1), (30, 20), (1, 700)])
def test_constant_height(shape):
    result = convert("--dsm", rasters.write("a.tif", np.full(shape, 7.25)))
    assert result.heights.shape == shape and (result.heights == 7.25).all()


def test_summary_gives_the_height_step_of_a_tower_at_8_bits():
    result = convert(*rasters.write_pair(*block_on_flat(roof_m=101)), "--bits", 8)
    for fact in ("60 x 40 cells of 0.5 m", "0.000 to 100.000 m", "height step 0.392 m", "filled 16.7%"):
        assert fact in result.stdout


def test_preview_shows_low_heights():
    heights = np.zeros((60, 60))
    heights[20:40, 20:40], heights[5, 5] = 3, 200
    prep("--dsm", rasters.write("a.tif", heights), "-o", "out.png", "--preview", "view.png")
    picture = np.array(Image.open("view.png"), float)
    assert picture.shape == (60, 60, 3) and picture.mean() > 100
    assert np.abs(picture[28, 32] - picture[5, 50]).sum() > 15
    assert picture[41, 36].sum() < 0.85 * picture[5, 50].sum()  # the shadow falls to the south-east


def test_quiet_verbose_and_json():
    pair = rasters.write_pair(*block_on_flat())
    quiet = prep(*pair, "-o", "out.png", "--quiet")
    assert quiet.stdout == quiet.stderr == ""
    assert re.search(r"read and fill [\d.]+ s", prep(*pair, "-o", "out.png", "--verbose").stderr)
    [line] = json_lines(prep(*pair, "-o", "out.png", "--json"))
    assert line.items() >= {"ok": True, "output": "out.png", **Heightmap("out.png").meta}.items()
    [line] = json_lines(prep("missing.tif", "-o", "out.png", "--json", status=1))
    assert line["ok"] is False and "missing.tif" in line["error"]


def test_locale_and_odd_paths_give_the_same_bytes():
    subprocess.run(
        "localedef -c -i /dev/stdin ./nl_NL".split(),
        capture_output=True,
        input=b'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n',
    )
    dutch = {"LOCPATH": str(Path.cwd()), "LC_ALL": "", "LC_NUMERIC": "nl_NL"}
    dutch["ASAN_OPTIONS"] = "exitcode=99:detect_leaks=0"  # glibc leaks its copy of LOCPATH
    assert subprocess.check_output(["/usr/bin/printf", "%.1f", "1"], env=dutch) == b"1,0"
    rasters.write("plain/dsm.tif", rasters.hills(40, 40))
    shutil.copytree("plain", "-één map {x}")
    options = ["--range", "0.5,20.25", "--bbox", "81000.5,454985.5,81010.5,455000"]
    prep("plain", *options, "-o", "a/out.png")
    prep(*options, "-o", "-twéé ën/out.png", "--", "-één map {x}", env=dutch)
    assert contents("a") == contents("-twéé ën")


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("--frobnicate", "unknown option '--frobnicate'"),
        ("--res 2", "did you mean --resolution"),
        ("--bits 12", "--bits"),
        ("--bbox 1,2,3", "4 numbers"),
        ("--bbox 5,5,1,1", "XMIN,YMIN"),
        ("--range 5,5", "MIN is not below MAX"),
        ("--resolution 0,5", "decimal point"),
        ("--center 1,2", "--size"),
        ("--bbox 1,1,2,2 --center 1,2 --size 5", "only one"),
        ("--bbox 1,1,2,2 --area-crs nonsense", "not a known horizontal CRS"),
        ("--mask=yes", "takes no value"),
        ("--tile 64", "{x} and {y}"),
        ("--max-error 1", ".glb"),
        ("--shard 2/2", "I/N"),
    ],
)
def test_wrong_calls(arguments, cause):
    assert cause in refusal(rasters.write("a.tif", np.ones((4, 4))), *arguments.split(), status=2)


@pytest.mark.parametrize("program", ["hoogte-prep", "hoogte-viewer"])
def test_help_and_version(program):
    assert "Examples:" in run(program, "--help").stdout.splitlines()[:8]
    assert re.fullmatch(rf"{program} \d+\.\d+\.\d+\n", run(program, "--version").stdout)
    assert "--help" in run(program, status=2).stderr
