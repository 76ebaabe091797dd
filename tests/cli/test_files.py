"""Finding, sorting and joining the files that people have."""
import os
import resource
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

from support import rasters
from support.heightmap import MEASURED, OUTSIDE, WATER
from support.programs import IS_SANITIZED, convert, json_lines, prep, refusal
from support.rasters import NORTH, WEST, hills, write

GROUND = hills(40, 60)


def write_models(surface_name, terrain_name):
    write(surface_name, GROUND + 5)
    write(terrain_name, GROUND)


def assert_five_above_ground(*inputs):
    result = convert(*inputs)
    assert result.meta["height_kind"] == "above-ground"
    result.assert_equals(np.full(GROUND.shape, 5))
    return result


@pytest.mark.parametrize(
    "surface, terrain",
    [
        ("R_30GZ1.tif", "M_30GZ1.tif"),
        ("r30gz1.tif", "i30gz1.tif"),
        ("2023_R_30GZ1.TIF", "2023_M_30GZ1.TIF"),
        ("AHN6_2025_R_233000_582000.TIF", "AHN6_2025_M_233000_582000.TIF"),
        ("r_30gz1 (1).tif", "m_30gz1_clip.tif"),
        ("dom1_32_350.tif", "dgm1_32_350.tif"),
        ("LHD_MNS.tif", "LHD_MNT.tif"),
        ("DSM_city.tif", "DEM_city.tif"),
        ("dsm/tile.tif", "dtm/tile.tif"),
    ],
)
def test_names_sort_a_folder(surface, terrain):
    write_models(f"in/{surface}", f"in/{terrain}")
    assert_five_above_ground("in")


def test_real_doubt_asks_for_the_flags():
    write_models("a.tif", "b.tif")
    assert "--dsm and --dtm" in refusal("a.tif", "b.tif", status=2)
    assert_five_above_ground("--dsm", "a.tif", "--dtm", "b.tif")


def test_zips_with_several_members_and_clutter_are_read_and_reported():
    write_models("R_30GZ1.tif", "heights.tif")
    Path("in").mkdir()
    for archive, member in (("R_30GZ1.zip", "R_30GZ1.tif"), ("M_30GZ1.zip", "heights.tif")):
        with zipfile.ZipFile(f"in/{archive}", "w", zipfile.ZIP_DEFLATED) as file:
            file.write(member)
            file.writestr("readme.txt", "about")
    Path("in/invoice.docx").write_text("not a raster")
    write("in/photo.tif", np.ones((3, 40, 60)), dtype="uint8", nodata=None)
    write("in/R_30GZ2.tif", GROUND, west=WEST + 5000)
    os.symlink(".", "in/loop")
    result = assert_five_above_ground("in", "--bbox", (WEST, NORTH - 20, WEST + 30, NORTH))
    for fact in (
        "surface: R_30GZ1.zip/R_30GZ1.tif",
        "terrain: M_30GZ1.zip/heights.tif",
        "invoice.docx",
        "photo.tif",
        "(outside the area): R_30GZ2.tif",
    ):
        assert fact in result.stderr


def test_earlier_results_in_the_folder_are_passed_over():
    write_models("in/dsm.tif", "in/dtm.tif")
    for _ in range(2):
        prep("in", "-o", "in/city_surface.png", "--mask", "--preview", "in/look.png")
        prep("in", "-o", "in/city_dsm.tif")
    assert_five_above_ground("in")


def test_a_building_across_tile_and_box_edges_has_the_roof_of_one_whole_file():
    terrain = hills(200, 300)
    surface = terrain.copy()
    surface[60:140, 100:220], terrain[60:140, 100:220] = 30, np.nan
    whole = convert(*rasters.write_pair(surface, terrain))
    for prefix, heights in (("R", surface), ("M", terrain)):
        write(f"in/{prefix}_west.tif", heights[:, :150], nodata=-9999)
        write(f"in/{prefix}_east.tif", heights[:, 150:], west=WEST + 75, crs="EPSG:7415", nodata=np.nan)
    assert np.array_equal(convert("in").samples, whole.samples)
    box = (WEST, NORTH - 50, WEST + 70, NORTH)
    convert("in", "--bbox", box).assert_equals(whole.heights[whole.window(box)], slack=whole.step)


def test_where_tiles_overlap_a_measured_cell_beats_a_hole():
    first, second = GROUND.copy(), GROUND.copy()
    first[5:20, 5:20] = second[25:35, 30:50] = np.nan
    result = convert("--dsm", write("a.tif", first), "--dsm", write("b.tif", second))
    result.assert_equals(GROUND)
    assert (result.mask == MEASURED).all()


def test_finer_files_win_with_a_note():
    write_models("in/R_30GZ1.tif", "in/M_30GZ1.tif")
    write("in/R5_30GZ1.tif", np.full((4, 6), 99), cell=5)
    write("in/M5_30GZ1.tif", np.full((4, 6), 50), cell=5)
    assert (
        "finer files cover the same ground): M5_30GZ1.tif, R5_30GZ1.tif"
        in assert_five_above_ground("in").stderr
    )


def test_a_coarse_file_reaches_where_the_fine_ones_do_not():
    write("in/R_30GZ1.tif", np.full((40, 40), 3))
    write("in/R5_30GZ2.tif", np.full((4, 4), 8), cell=5, west=WEST + 20)
    convert("in").assert_equals(np.hstack([np.full((40, 40), 3), np.full((40, 40), 8)]))


@pytest.mark.skipif(IS_SANITIZED, reason="repeats other tests at a larger size")
def test_a_national_folder_needs_few_file_handles():
    write("tile.tif", np.zeros((8, 8)))
    tile, corner = Path("tile.tif").read_bytes(), np.float64(WEST).tobytes()
    assert tile.count(corner) == 1
    Path("in").mkdir()
    for number in range(1373):
        for prefix in "RM":
            moved = tile.replace(corner, np.float64(WEST + 4 * number).tobytes())
            Path(f"in/{prefix}_{number}.tif").write_bytes(moved)
    result = convert(
        "in",
        "--bbox",
        (WEST + 402, NORTH - 4, WEST + 406, NORTH),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)),
    )
    assert result.meta["sources"] == ["R_100.tif", "R_101.tif", "M_100.tif", "M_101.tif"]


def test_swapped_models_are_named_as_such():
    write_models("a.tif", "b.tif")
    assert "swapped" in convert("--dsm", "b.tif", "--dtm", "a.tif").stderr
    assert "swapped" not in convert("--dsm", "a.tif", "--dtm", "b.tif").stderr


def cut_off(path):
    data = Path(path).read_bytes()
    Path(path).write_bytes(data[: len(data) // 2])


@pytest.mark.parametrize("options", [(), ("COMPRESS=DEFLATE", "PREDICTOR=3", "TILED=YES")])
def test_a_cut_off_download(options):
    cut_off(write("R_30GZ1.tif", hills(600, 600), options=options))
    message = refusal("R_30GZ1.tif")
    assert "R_30GZ1.tif" in message and "cut off" in message


@pytest.mark.parametrize(
    "name, content, cause",
    [
        ("a.tif", b"<!DOCTYPE html><html>502 Bad Gateway</html>", "HTML or XML page"),
        ("a.tif", b'<?xml version="1.0"?><ows:ExceptionReport/>', "HTML or XML page"),
        ("a.tif", b"", "empty"),
        ("a.tif", b"II*\0\x08\0\0\0\xff", "cut-off TIFF"),
        ("a.zip", b"PK\3\4 and no more", "cut off"),
        ("a.tif", None, "No such file"),
    ],
)
def test_files_that_are_no_rasters(name, content, cause):
    if content is not None:
        Path(name).write_bytes(content)
    message = refusal("--dsm", name)
    assert name in message and cause in message


def test_an_unreadable_file():
    os.chmod(write("a.tif", GROUND), 0)
    as_user = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
    assert "a.tif: cannot open: Permission denied" in refusal("a.tif", prefix=as_user)


def test_an_aerial_photograph():
    write("photo.tif", np.ones((3, 20, 20)), dtype="uint8", nodata=None)
    assert "photo.tif: a colour picture" in refusal("photo.tif")


def test_a_damaged_tile_fails_only_the_jobs_that_may_need_it():
    write_models("in/R_30GZ1.tif", "in/M_30GZ1.tif")
    Path("in/R_30GZ2.tif").write_text("<html>")
    cut_off(write("in/M_30GZ2.tif", hills(600, 600), west=WEST + 30))
    result = assert_five_above_ground("in", "--bbox", (WEST, NORTH - 20, WEST + 30, NORTH))
    assert "R_30GZ2.tif" in result.stderr and "M_30GZ2.tif: cannot be read" in result.stderr
    assert "R_30GZ2.tif" in refusal("in")


def test_our_own_heightmaps_are_inputs(town):
    first = convert(town.tiles, "--bbox", (80400, 454800, 80800, 455000), output="first.png")
    assert WATER in first.mask and OUTSIDE in first.mask
    shutil.copy("first.png", "alone.png")
    for source in ("first.png", "alone.png"):
        again = convert(source)
        again.assert_equals(first.heights)
        assert np.array_equal(again.mask, first.mask)
        for field in ("height_kind", "crs", "bbox", "credit"):
            assert again.meta[field] == first.meta[field]


@pytest.mark.parametrize("kind", ["above-ground", "terrain"])
def test_a_geotiff_keeps_its_kind_without_its_sidecar(kind):
    prep(*rasters.write_pair(np.full((9, 9), 5.0), np.ones((9, 9))), "--height", kind, "-o", "a.tif")
    Path("a.tif.json").unlink()
    assert json_lines(prep("a.tif", "--json", "-o", "b.png"))[0]["height_kind"] == kind


def test_an_override_that_a_sidecar_beats_is_reported():
    prep(rasters.write("a.tif", rasters.hills(9, 9)), "-o", "a.png")
    assert "not by --z-unit" in prep("a.png", "--z-unit", "ft", "-o", "b.png").stderr
