"""A name is read as words, and checked against what the file holds."""
import json
from pathlib import Path

import numpy as np
import pytest

from support import rasters
from support.heightmap import MEASURED
from support.programs import contents, convert, json_lines, prep, refusal
from support.rasters import NORTH, WEST, hills, write

GROUND = hills(60, 80)
HOUSE = np.pad(np.full((20, 20), 9.0), ((10, 30), (15, 45)))


def inspect(*arguments, **options):
    [found] = json_lines(prep(*arguments, "--inspect", "--json", **options))
    return found


def models(found):
    return {Path(source["path"]).name: source["model"] for source in found["sources"]}


@pytest.mark.parametrize(
    "surface, terrain",
    [
        ("AHN4_DSM_05m_30GZ1", "AHN4_DTM_05m_30GZ1"),
        ("ahn_dsm_05m_81000_454000", "ahn_dtm_05m_81000_454000"),
        ("dsm_0.5_m_30gz1", "dtm_0.5_m_30gz1"),
        ("PNOA_MDS05_0559", "PNOA_MDT05_0559"),
        ("nmpt_73214", "nmt_73214"),
        ("DHMVIIDSMRAS1m_k14", "DHMVIIDTMRAS1m_k14"),
        ("dom_1km_6170_720", "dhm_1km_6170_720"),
        ("swisssurface3d-raster_2019_2600-1200", "swissalti3d_2019_2600-1200"),
        ("north_slope_dsm", "north_slope_dtm"),
        ("hem_dsm_50cm", "dtm_50cm"),
    ],
)
def test_words_for_the_models(surface, terrain):
    write(f"in/{surface}.tif", GROUND + HOUSE)
    write(f"in/{terrain}.tif", GROUND)
    result = convert("in")
    result.assert_equals(HOUSE)
    assert "warning" not in result.stderr


@pytest.mark.parametrize(
    "name, values, dtype",
    [
        ("A_DSM_EDM", 1, "uint8"),
        ("A_DSM_HEM", 0.8, "float32"),
        ("A_DSM_MSK", 0, "int16"),
        ("A_dsm_hillshade", 15 * GROUND, "uint8"),
        ("A_dsm_2", 15 * GROUND, "uint8"),
        ("slope", 2 * GROUND, "float32"),
        ("water", HOUSE > 0, "float32"),
        ("flight", [9 * GROUND] * 3, "int16"),
    ],
)
@pytest.mark.parametrize("how", ["folder", "files", "stated"])
def test_other_layers_are_passed_over(name, values, dtype, how):
    write("in/Z_DSM.tif", GROUND)
    write(f"in/{name}.tif", values + 0 * GROUND, dtype=dtype, nodata=None)
    if how == "files" and name == "flight":
        assert "flight.tif: a colour picture" in refusal(*sorted(Path("in").iterdir()))
        return
    inputs = {"folder": ["in"], "files": sorted(Path("in").iterdir()), "stated": ["--dsm", "in"]}[how]
    result = convert(*inputs)
    result.assert_equals(GROUND)
    assert f"): {name}.tif" in result.stderr.partition("passed over")[2]


def test_a_layer_goes_also_where_its_elevations_are_missing():
    for name, west in (("a_dem", WEST), ("a_err", WEST), ("b_err", WEST + 40)):
        write(f"in/{name}.tif", GROUND / (10 if "err" in name else 1), west=west)
    convert("in").assert_equals(GROUND)


def test_a_shaded_picture_alone():
    shade = np.round(15 * GROUND)
    assert "shaded picture" in refusal(write("hillshade.tif", shade, dtype="uint8", nodata=None))
    assert "warning: 8-bit" in convert(write("a.tif", shade, dtype="uint8", nodata=None)).stderr
    result = convert("--dsm", "hillshade.tif")
    result.assert_equals(shade)
    assert "warning" not in result.stderr


@pytest.mark.parametrize("upper, lower", [("a", "b"), ("b", "a"), ("dsm", "b"), ("a", "dtm")])
def test_heights_sort_what_names_do_not(upper, lower):
    write(f"in/{upper}.tif", GROUND + HOUSE)
    write(f"in/{lower}.tif", GROUND)
    result = convert("in")
    result.assert_equals(HOUSE)
    assert "guessing from which stands above" in result.stderr


def test_heights_that_contradict_a_name_are_a_question():
    write("in/a.tif", GROUND + HOUSE)
    write("in/dsm.tif", GROUND)
    assert "--dsm and --dtm" in refusal("in", status=2)


@pytest.mark.parametrize(
    "old, new",
    [
        ("AHN3_R_30GZ1", "AHN4_R_30GZ1"),
        ("R_30GZ1", "2023_R_30GZ1"),
        ("ahn3/R_30GZ1", "ahn4/R_30GZ1"),
        ("dsm_20190516", "dsm_20191102"),
        ("dsm_1998-12-01", "dsm_2001-01-30"),
    ],
)
def test_an_older_survey_serves_only_where_the_newer_has_no_tile(old, new):
    write(f"in/{old}.tif", 1 + np.hstack([HOUSE, HOUSE]))
    write(f"in/{new}.tif", np.where(HOUSE > 0, np.nan, 1))
    result = convert("in")
    result.assert_equals(1 + np.hstack([0 * HOUSE, HOUSE]))
    assert (result.mask[:, :80][HOUSE > 0] != MEASURED).all()
    assert "older survey" in result.stderr and "warning" not in result.stderr


def test_an_older_survey_that_is_named_first_wins_with_a_warning():
    result = convert(write("dsm_2015.tif", GROUND + HOUSE), write("dsm_2022.tif", GROUND))
    result.assert_equals(GROUND + HOUSE)
    assert "warning: a newer survey" in result.stderr


def test_models_of_two_years():
    pair = write("dsm_2022.tif", GROUND + HOUSE), write("dtm_2015.tif", GROUND)
    assert "another survey" in convert(*pair).stderr


@pytest.mark.parametrize(
    "name, is_unit", [("dem_cm", True), ("dem-ft", True), ("dem_50cm", False), ("dem_3_ft", False)]
)
def test_a_unit_in_the_name(name, is_unit):
    assert ("the name has" in convert(write(f"{name}.tif", GROUND)).stderr) == is_unit


def test_the_documented_order_holds_for_a_file_on_other_cells():
    paths = [
        write("a.tif", np.where(HOUSE > 0, np.nan, 1)),
        write("b.tif", np.full((60, 80), 2), west=WEST + 0.25),
        write("c.tif", np.full((60, 80), 3)),
    ]
    heights = convert(*(word for path in paths for word in ("--dsm", path))).heights
    assert heights[:, :80][HOUSE > 0] == pytest.approx(2, abs=0.001)


def test_inspect_says_what_would_be_made_and_writes_nothing():
    write("in/R_30GZ1.tif", GROUND + HOUSE)
    write("in/dtm/tile.tif", np.where(HOUSE > 0, -10000, GROUND), nodata=None)
    write("in/R_30GZ2.tif", GROUND, west=WEST + 900)
    write("in/photo.tif", [GROUND] * 3, dtype="uint8", nodata=None)
    job = ["in", "--bbox", (WEST + 5, NORTH - 20, WEST + 35, NORTH), "--resolution", 2]
    before = contents(".")
    found, text = inspect(*job), prep(*job, "--inspect", "-o", "a.png").stdout
    assert contents(".") == before
    assert models(found) == {"R_30GZ1.tif": "surface", "tile.tif": "terrain"}
    assert {entry["path"] for entry in found["passed_over"]} == {"in/R_30GZ2.tif", "in/photo.tif"}
    made = convert(*job).meta
    assert all(found[field] == made[field] for field in ("crs", "bbox", "width", "height", "height_kind"))
    for fact in ("AHN's R", "folder", "EPSG:28992", "0.5 x 0.5 m", "-10000, found",
                 "81000,454970,81040,455000",
                 "outside the area", "colour picture", "15 x 10 cells of 2 m"):
        assert fact in text


def test_inspect_shows_the_files_when_the_job_would_fail():
    rasters.write("a.tif", GROUND + 5)
    rasters.write("b.tif", GROUND)
    found = inspect("a.tif", "b.tif", status=2)
    assert models(found) == {"a.tif": "unknown", "b.tif": "unknown"} and "--dsm" in found["error"]
    assert "cannot download" in prep("--download", "--bbox", "1,2,3,4", "--inspect", status=2).stderr


def test_inspect_keeps_a_name_as_text():
    write('in/dsm "\x1b[2J.tif', GROUND)
    assert "\x1b" not in prep("in", "--inspect").stdout
    assert json.dumps('in/dsm "\x1b[2J.tif') == json.dumps(inspect("in")["sources"][0]["path"])


def test_flights_that_each_cover_a_part_are_joined():
    is_west = np.indices(GROUND.shape)[1] < 40
    write("dsm_20210301.tif", np.where(is_west, GROUND, np.nan))
    write("dsm_20210302.tif", np.where(is_west, np.nan, GROUND))
    convert(".").assert_equals(GROUND)


def test_surveys_that_are_given_one_by_one_fill_each_other():
    new = write("dsm_2022.tif", np.where(HOUSE > 0, np.nan, GROUND))
    convert("--dsm", new, "--dsm", write("dsm_2015.tif", GROUND + HOUSE)).assert_equals(GROUND + HOUSE)


@pytest.mark.parametrize("first, second", [("dtm", "dtm_2012"), ("dtm_20240105_x", "dtm_20180601")])
def test_a_date_does_not_hide_that_two_files_disagree(first, second):
    write(f"{first}.tif", GROUND)
    write(f"{second}.tif", GROUND + 7)
    result = convert(".")
    result.assert_equals(GROUND)
    assert "disagree" in result.stderr


def test_two_models_that_are_both_called_dem():
    write("dem_all_returns.tif", GROUND + HOUSE)
    write("dem_filtered.tif", GROUND)
    convert(".").assert_equals(HOUSE)


def test_a_layer_word_yields_to_the_heights():
    write("dsm_high_quality.tif", GROUND)
    write("dsm_coarse.tif", GROUND[::4, ::4], cell=2)
    convert(".").assert_equals(GROUND)


def test_inspect_notices_swapped_models():
    assert "swapped" in prep(write("dsm.tif", GROUND), write("dtm.tif", GROUND + HOUSE), "--inspect").stderr
