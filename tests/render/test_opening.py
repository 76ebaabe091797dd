"""Any heightmap opens, and what cannot gives a clear error."""
import json
import shutil
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.heightmap import write_heightmap
from support.pictures import elevations, read_elevations, screenshot
from support.programs import convert, viewer

ADAM7 = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)]


def write_png(path, grey, colour_type, depth, is_interlaced):
    """Grey values in any of PNG's forms, with a gamma that must be ignored."""

    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    def pack(row):
        bits = (row.ravel()[:, None] >> np.arange(depth)[::-1]) & 1
        return b"\0" + np.packbits(bits.ravel()).tobytes()

    white = 2**depth - 1
    channels = {
        0: [grey],
        2: [grey] * 3,
        3: [white - grey],
        4: [grey, white - grey],
        6: [grey] * 3 + [grey // 2],
    }
    pixels = np.dstack(channels[colour_type])
    passes = [pixels[y::down, x::across] for y, x, down, across in ADAM7] if is_interlaced else [pixels]
    palette = np.repeat(np.arange(white, -1, -1) * 255 // white, 3).astype(np.uint8).tobytes()
    Path(path).write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", *grey.shape[::-1], depth, colour_type, 0, 0, is_interlaced))
        + chunk(b"gAMA", struct.pack(">I", 25000))
        + (chunk(b"PLTE", palette) if colour_type == 3 else b"")
        + chunk(b"IDAT", zlib.compress(b"".join(pack(row) for image in passes for row in image)))
        + chunk(b"IEND", b"")
    )


@pytest.mark.parametrize(
    "colour_type, depth, is_interlaced",
    [
        (0, 1, 0),
        (0, 2, 1),
        (0, 4, 0),
        (0, 8, 1),
        (0, 16, 0),
        (0, 16, 1),
        (2, 8, 0),
        (2, 16, 1),
        (3, 2, 0),
        (3, 8, 1),
        (4, 8, 1),
        (4, 16, 0),
        (6, 8, 0),
        (6, 16, 1),
    ],
)
def test_true_sample_values_in_every_form(colour_type, depth, is_interlaced):
    grey = np.random.default_rng(depth).integers(0, 2**depth, (13, 19))
    write_png("map.png", grey, colour_type, depth, is_interlaced)
    shown = elevations("map.png", "--top", "--range", "100,200", "--cell-size", 30)
    assert np.abs(shown - (100 + 100 * grey / (2**depth - 1))).max() < 0.001


def test_without_metadata_the_guess_is_stated():
    write_png("map.png", np.array([[0, 255]] * 50), 0, 8, 0)
    message = viewer("map.png", "--html", "a.html").stderr
    assert "0 to 6 m (--range" in message and "1 m (--cell-size" in message
    assert np.nanmax(elevations("map.png", "--top")) == pytest.approx(6)


@pytest.mark.parametrize("shape", [(1, 1), (3, 5000), (5000, 3), (127, 128)])
def test_odd_sizes(shape):
    heightmap = write_heightmap("map.png", rasters.hills(*shape))
    assert np.abs(elevations("map.png", "--top") - heightmap.heights).max() < 0.01
    Image.new("RGB", (1, 1), "red").save("red.png")
    picture = screenshot("map.png", "--size", "640x360", "--samples", 1, "--ramp", "red.png")
    assert (picture[..., 0] - picture[..., 2]).max() > 100  # which no sky is


@pytest.mark.parametrize("columns, is_reduced", [(70000, False), (600000, True)])
def test_a_map_past_the_texture_limit_is_reduced_with_a_notice(columns, is_reduced):
    write_heightmap("map.png", np.tile(np.linspace(0, 100, columns), (2, 1)))
    messages = viewer("map.png", "--top", "--size", "100x1", "--elevations", "a.pfm").stderr
    assert ("reduced" in messages) == is_reduced
    assert np.abs(read_elevations("a.pfm")[0] - np.arange(0.5, 100)).max() < 0.05


def test_a_lost_or_foreign_sidecar_gives_way_to_the_copy_inside():
    first = convert(rasters.write("a.tif", rasters.hills(20, 30)), output="a.png")
    convert(rasters.write("b.tif", 5 * rasters.hills(20, 30)), output="b.png")
    shutil.move("b.png.json", "a.png.json")
    assert np.abs(elevations("a.png", "--top") - first.heights).max() < 0.001
    assert np.abs(elevations("b.png", "--top") - 5 * first.heights).max() < 0.005


def test_an_edited_sidecar_counts_and_unknown_fields_do_not():
    meta = convert(rasters.write("a.tif", rasters.hills(20, 30))).meta
    edited = {**meta, "min_height_m": 0, "max_height_m": 500, "new": [{"field": None}]}
    Path("out.png.json").write_text(json.dumps(edited), encoding="utf-16")
    assert elevations("out.png", "--top").max() == pytest.approx(500, abs=0.01)


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"version": 2}, "newer"),
        ({"width": 7}, "7 x 20"),
        ({"bits": 8}, "8 bits"),
        ({"min_height_m": "low"}, "min_height_m"),
        ({"cell_size_m": [0, 1]}, "cell_size_m"),
        ({"bbox": [1, 2, 3]}, "bbox"),
        ({"mask": "../a.png"}, "mask"),
        ({"format": "other"}, "format"),
        (None, "ends early"),
    ],
)
def test_a_damaged_sidecar(change, cause):
    meta = write_heightmap("map.png", rasters.hills(20, 30)).meta
    Path("map.png.json").write_text(json.dumps({**meta, **change}) if change else json.dumps(meta)[:40])
    message = viewer("map.png", "--screenshot", "a.png", status=1).stderr
    assert "map.png" in message and cause in message and not Path("a.png").exists()


def test_files_that_do_not_open():
    write_heightmap("map.png", rasters.hills(90, 90))
    Path("cut.png").write_bytes(Path("map.png").read_bytes()[:3000])
    Path("page.png").write_text("<html>not found</html>")
    Path("empty").mkdir()
    for arguments, cause in (
        ("missing.png", "missing.png: cannot open"),
        ("cut.png", "cut off"),
        ("empty", "empty"),
        ("page.png", "not a PNG"),
        ("missing.tif", "missing.tif: cannot open"),
        ("map.png --ramp page.png", "page.png"),
        ("map.png --drape none.jpg", "none.jpg"),
    ):
        assert cause in viewer(*arguments.split(), "--html", "a.html", status=1).stderr


@pytest.mark.parametrize(
    "arguments",
    [
        "--frobnicate",
        "--size 0x5",
        "--size 800",
        "--sun 10",
        "--sun 0,95",
        "--when tomorrow",
        "--when 2026-06-21",
        "--when 2026-02-30T12:00Z",
        "--when 2026-06-21T12:00Z --sun 90,20",
        "--fov 0",
        "--ramp sunset",
        "--eye 1,2,nan",
        "--eye 1,2,3 --look-at 1,2,3",
        "--moving",
        "b.png",
    ],
)
def test_wrong_calls(arguments):
    assert "--help" in viewer("a.png", *arguments.split(), status=2).stderr


def test_a_missing_opengl_version():
    heightmap = write_heightmap("map.png", rasters.hills(20, 30))
    for version in ("3.3", "2.1"):
        message = viewer(
            "map.png", "--screenshot", "a.png", env={"MESA_GL_VERSION_OVERRIDE": version}, status=1
        ).stderr
        assert "OpenGL 4.1" in message and "--renderer trace" in message
    old = {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_GLSL_VERSION_OVERRIDE": "330"}
    shown = elevations("map.png", "--top", "--renderer", "trace", "--screenshot", "a.png", env=old)
    assert np.abs(shown - heightmap.heights).max() < 0.001


def test_no_display_for_a_window():
    write_heightmap("map.png", rasters.hills(20, 30))
    assert "--screenshot" in viewer("map.png", status=1).stderr
