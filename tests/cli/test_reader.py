"""Prep and the viewer read a heightmap alike, and refuse it alike."""
import json
import shutil
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from PIL import Image

from support import pictures, rasters
from support.programs import convert, prep, refusal, viewer

HEIGHTS = rasters.hills(20, 30)


def make(name, *options):
    prep(rasters.write("dsm.tif", HEIGHTS), "-o", name, *options)


def edit_sidecar(name, **fields):
    path = Path(f"{name}.json")
    path.write_text(json.dumps({**json.loads(path.read_text()), **fields}))


def cause_in_both(name):
    messages = [refusal(name), viewer(name, "--html", "a.html", status=1).stderr]
    causes = {message.splitlines()[-1].partition("error: ")[2] for message in messages}
    assert len(causes) == 1 and name in min(causes), causes
    return causes.pop()


def assert_both_read(name, expected=HEIGHTS):
    convert(name).assert_equals(expected, slack=0.001)
    assert np.abs(pictures.elevations(name, "--top") - expected).max() < 0.002


def test_saved_again_at_8_bits():
    make("a.png")
    Image.fromarray((np.array(Image.open("a.png")) >> 8).astype(np.uint8)).save("a.png")
    assert "16 bits" in cause_in_both("a.png")


@pytest.mark.parametrize(
    "name, fields, cause",
    [
        ("a.png", {"bits": 8}, "8 bits"),
        ("a.png", {"width": 20, "height": 30}, "20 x 30"),
        ("a.png", {"encoding": "terrarium"}, "terrarium"),
        ("a.png", {"encoding": "float32"}, "float32"),
        ("a.r16", {"bits": 8}, "needs 600"),
        ("a.r16", {"encoding": "terrarium"}, "raw"),
    ],
)
def test_a_sidecar_that_does_not_fit(name, fields, cause):
    make(name)
    edit_sidecar(name, **fields)
    assert cause in cause_in_both(name)


def test_raw_samples_beside_the_sidecar_of_others():
    make("a.r16")
    make("b.r16", "--range", "0,100")
    shutil.copy("b.r16", "a.r16")
    assert "file_crc32" in cause_in_both("a.r16")
    edit_sidecar("a.r16", file_crc32=None, min_height_m=0, max_height_m=100)
    assert_both_read("a.r16")


def test_a_png_that_is_cut_off():
    make("a.png")
    Path("a.png").write_bytes(Path("a.png").read_bytes()[:-100])
    assert "cut off" in cause_in_both("a.png")


def test_a_sidecar_that_an_editor_moved_behind_the_pixels():
    make("a.png")
    data = Path("a.png").read_bytes()
    start = data.index(b"iTXt") - 4
    end = start + 12 + struct.unpack_from(">I", data, start)[0]
    Path("moved.dat").write_bytes(data[:start] + data[end:-12] + data[start:end] + data[-12:])
    assert_both_read("moved.dat")


@pytest.mark.parametrize("crs, cell_m", [("EPSG:28992", 0.5), ("EPSG:2263", 0.5 * 1200 / 3937)])
def test_a_cell_size_that_disagrees_with_the_box(crs, cell_m):
    make("a.png", "--src-crs", crs, "--z-unit", "m")
    edit_sidecar("a.png", cell_size_m=[2, 2])
    result = convert("a.png")
    assert "disagree" in result.stderr and result.meta["cell_size_m"] == pytest.approx([cell_m] * 2)
    assert "disagree" in viewer("a.png", "--html", "edited.html").stderr
    shown = Path("edited.html").read_text().partition('"cell": [')[2].partition(",")[0]
    assert float(shown) == pytest.approx(cell_m)


def test_a_geotiff_that_was_moved_keeps_its_own_position():
    make("a.tif")
    dataset = gdal.OpenEx("a.tif", gdal.OF_UPDATE, open_options=["IGNORE_COG_LAYOUT_BREAK=YES"])
    dataset.SetGeoTransform((100000, 0.5, 0, 400000, 0, -0.5))
    del dataset
    assert convert("a.tif").box == [100000, 399990, 100015, 400000]


def test_the_widest_range_opens_again():
    make("a.png", "--range", "-1e7,1e7")
    assert np.abs(convert("a.png").heights - 10).max() < 2e7 / 65535


def test_a_damaged_mask_is_left_out_with_a_warning():
    make("a.png", "--mask")
    Path("a.png.mask.png").write_bytes(Path("a.png.mask.png").read_bytes()[:-20])
    assert "without the mask" in convert("a.png").stderr
    assert "without the mask" in viewer("a.png", "--html", "a.html").stderr


def test_a_sidecar_with_a_byte_that_is_not_utf8():
    make("a.png")
    edit_sidecar("a.png", credit="CREDIT")
    path = Path("a.png.json")
    path.write_bytes(path.read_bytes().replace(b"CREDIT", "Zoë ".encode() + "©".encode("cp1252")))
    result = convert("a.png")
    assert result.meta["credit"] == "Zoë ©" and "a.png.json is not UTF-8" in result.stderr


@pytest.mark.parametrize("name, has_file", [("a.png", True), ("a.png", False), ("a.r16", True)])
def test_a_grid_far_from_its_home_is_no_edit(name, has_file):
    prep(rasters.write("dsm.tif", HEIGHTS, west=2874000, north=2411000, crs="EPSG:2056"), "-o", name)
    assert json.loads(Path(f"{name}.json").read_text())["cell_size_m"][0] < 0.495
    if not has_file:
        Path(f"{name}.json").unlink()
    assert "disagree" not in convert(name).stderr + viewer(name, "--html", "a.html").stderr


def test_an_edited_cell_size_that_only_proj_can_tell():
    prep(rasters.write("dsm.tif", HEIGHTS, west=4321000, north=3210000, crs="EPSG:3035"), "-o", "a.r16")
    assert "disagree" not in convert("a.r16").stderr
    edit_sidecar("a.r16", cell_size_m=[10, 10])
    assert "disagree" in convert("a.r16").stderr


def test_an_edited_range_does_not_clip_heights_in_rgb():
    make("a.png", "--encode", "terrarium")
    assert "warning" not in viewer("a.png", "--html", "a.html").stderr
    edit_sidecar("a.png", min_height_m=0, max_height_m=5)
    assert "going by the heights" in viewer("a.png", "--html", "a.html").stderr
    convert("a.png").assert_equals(HEIGHTS, slack=0.003)
    assert np.abs(pictures.elevations("a.png", "--top") - HEIGHTS).max() < 0.005


@pytest.mark.parametrize("is_intact", [True, False])
def test_an_archive_is_no_way_round_the_checks(is_intact):
    make("a.png")
    if not is_intact:
        Image.fromarray((np.array(Image.open("a.png")) >> 8).astype(np.uint8)).save("a.png")
    with zipfile.ZipFile("a.zip", "w") as archive:
        for path in list(Path().glob("a.png*")):
            archive.write(path)
            path.unlink()
    if is_intact:
        convert("a.zip").assert_equals(HEIGHTS, slack=0.001)
    else:
        assert "16 bits" in refusal("a.zip")
