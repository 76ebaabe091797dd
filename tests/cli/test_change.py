"""--minus, against the difference of what went in."""
import json

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.heightmap import FILLED, MEASURED, OUTSIDE, WATER
from support.pdok import Pdok
from support.programs import contents, convert, json_lines, prep, refusal, run
from support.town import Town

BUILT, FELLED = np.s_[20:50, 30:70], np.s_[100:120, 150:170]
POND, GAP = np.s_[140:190, 20:90], np.s_[70:72, 9:11]


def land(x, y):
    return 1 + (x - 81000) / 900 + np.sin((y - 455000) / 40) / 20


@pytest.fixture
def surveys():
    """The earlier lies 4 cm lower, and its pond higher."""
    rows, columns = np.mgrid[:200, :200] / 2 + 0.25
    later = land(81000 + columns, 455000 - rows)
    earlier = later - 0.04
    later[BUILT] += 9
    earlier[FELLED] += 14
    later[139:191, 19:91], earlier[139:191, 19:91] = -0.6, -0.2
    later[POND] = earlier[POND] = earlier[GAP] = np.nan
    rasters.write("new/dsm.tif", later)
    rasters.write("old/dsm.tif", earlier)
    return later - earlier


def test_what_changed_what_is_unknown_and_the_offset(surveys):
    result = convert("new", "--minus", "old")
    result.assert_equals(surveys, np.isfinite(surveys))
    assert result.meta["height_kind"] == "change" and result.meta["survey_offset_m"] == 0.04
    assert "offset +0.040 m" in result.stdout and "warning" not in result.stderr
    assert (result.mask[POND] == WATER).all() and np.abs(result.heights[POND]).max() <= result.step
    assert (result.mask[GAP] == FILLED).all() and ((result.mask == MEASURED) == np.isfinite(surveys)).all()
    again = convert("out.png", output="again.png")
    assert again.meta["height_kind"] == "change" and (again.samples == result.samples).all()


def test_another_grid_another_datum_and_less_ground(surveys):
    x, y = rasters.transform("EPSG:28992", "EPSG:32631", 81000, 455000)
    west, north = round(float(x)) - 20, round(float(y)) + 20
    rows, columns = np.mgrid[:140, :80] + 0.5
    heights = land(*rasters.transform("EPSG:32631", "EPSG:28992", west + columns, north - rows)) + 43
    result = convert("new", "--minus", rasters.write("gps.tif", heights, west, north, 1, "EPSG:32631"))
    assert (result.mask[:, 130:] == OUTSIDE).all() and (result.mask[:130, :110] == MEASURED).all()
    assert np.abs(result.heights[BUILT] + 34).max() < 0.02 and "differ by -43.00 m" in result.stderr


def test_two_years_of_the_town(town, tmp_path):
    run("hoogte-town", tmp_path / "tiles", "--truth", tmp_path / "truth", "--seed", 2, "--size", 500)
    box, earlier = (80800, 454750, 81000, 455000), Town(tmp_path)
    for kind, prefix in (("surface", "R"), ("terrain", "M")):
        more = ["--height", kind] if kind == "terrain" else []
        result = convert(town.tiles, "--minus", earlier.tiles, "--bbox", box, *more)
        change = town.read(prefix, box) - earlier.read(prefix, box)
        result.assert_equals(change, np.isfinite(change))
        assert ((result.mask == MEASURED) == np.isfinite(change)).all()


def test_a_pyramid_reports_the_offset_also_after_shards():
    ground = rasters.hills(40, 1100)
    later = ground + np.where(np.arange(1100) < 300, 8, 0.5)
    call = [rasters.write("a.tif", later), "--minus", rasters.write("b.tif", ground), "--pyramid"]
    result = prep(*call, "-o", "one")
    assert "offset +0.500 m" in result.stdout and "differ by +0.50 m" in result.stderr
    assert "differ by" not in prep(*call, "--shard", "1/2", "-o", "two").stderr
    assert json_lines(prep(*call, "--resume", "--json", "-o", "two"))[0]["survey_offset_m"] == 0.5
    assert contents("one") == contents("two")


def test_a_sliver_in_common_is_not_called_nothing():
    later = rasters.write("a.tif", np.ones((100, 100)))
    result = convert(later, "--minus", rasters.write("b.tif", np.zeros((2, 2))))
    assert "99.9% of the map lies outside" in result.stderr


def test_the_preview_diverges_and_has_a_legend(surveys):
    prep("new", "--minus", "old", "--preview", "look.png", "-o", "a.tif")
    look = np.array(Image.open("look.png"), int)
    red, blue = look[..., 0], look[..., 2]
    assert (blue - red)[BUILT].min() > 60 and (red - blue)[FELLED].min() > 60
    assert np.ptp(look[60:68, 100:], axis=2).max() < 12
    bar = (red - blue)[183, 3:93]
    assert bar[0] > 60 and abs(bar[45]) < 15 and bar[-1] < -60 and (look[190:197, :96] < 60).any()


def test_resuming_follows_the_earlier_survey(surveys):
    def line():
        return json_lines(prep("new", "--minus", "old", "--resume", "--json", "-o", "a.png"))[0]

    assert [line()["status"], line()["status"]] == ["written", "skipped"]
    rasters.write("old/dsm.tif", np.zeros((200, 200)))
    assert line()["status"] == "written"


def test_what_cannot_be_compared_is_refused(surveys):
    flat = np.ones((9, 9))
    assert "do not overlap" in refusal("new", "--minus", rasters.write("far.tif", flat, west=90000))
    assert "earlier survey has none" in refusal("new", "--minus", rasters.write("dtm.tif", flat), status=2)
    assert "new/dsm.tif is in both" in convert("new", "--minus", "new").stderr
    assert "also an input" in prep("new", "--minus", "old", "-o", "old/dsm.tif", status=(1, 2)).stderr
    assert json.loads(prep("new", "--minus", "old", "--inspect", "--json").stdout)["height_kind"] == "change"
    prep("new", "--minus", "old", "-o", "change.png")
    assert "holds a change" in refusal("change.png", "--tidy", status=2)
    prep("new", "--height", "change", "-o", "a.png", status=2)


def test_the_earlier_survey_is_downloaded(town, monkeypatch):
    box = (81000, 454900, 81100, 455000)
    later = town.read("R", box)
    server = Pdok(town)
    monkeypatch.setenv("HOOGTE_WCS_URL", f"{server.url}/wcs")
    try:
        result = convert(rasters.write("dsm.tif", later + 0.125), "--minus-source", "pdok")
    finally:
        server.shutdown()
        server.server_close()
    result.assert_equals(np.full(later.shape, 0.125), np.isfinite(later))
