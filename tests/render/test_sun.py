"""--when, against a published position and the way that shadows fall."""
import json
import re
from pathlib import Path

import numpy as np
import pytest

from support import rasters
from support.heightmap import write_heightmap
from support.pictures import screenshot
from support.programs import prep, viewer

# The example in Reda and Andreas, Solar Position Algorithm for Solar Radiation Applications (NREL).
GOLDEN, MOMENT = (-105.1786, 39.742476), "2003-10-17 12:30:30-07:00"
AZIMUTH, ALTITUDE = 194.34024, 90 - 50.11162
TOWER_M = 30


def write_tower(crs):
    """Returns true north, clockwise from the grid's."""
    x, y = rasters.transform("EPSG:4326", crs, [GOLDEN[0]] * 2, [GOLDEN[1], GOLDEN[1] + 0.001])
    heights = np.zeros((200, 200))
    heights[97:103, 97:103] = TOWER_M
    rasters.write("dtm.tif", heights, x[0] - 50, y[0] + 50, 0.5, crs)
    return np.degrees(np.arctan2(x[1] - x[0], y[1] - y[0]))


def sun_of_page(*arguments, **options):
    result = viewer(*arguments, "--html", "a.html", **options)
    return json.loads(re.search(r'"sun": *(\[.*?])', Path("a.html").read_text())[1]), result.stderr


@pytest.mark.parametrize(
    "crs, output", [("EPSG:32613", ["-o", "map.png"]), ("EPSG:32616", ["--pyramid", "-o", "map"])]
)
def test_the_published_position(crs, output):
    north = write_tower(crs)
    prep("dtm.tif", *output)
    sun, _ = sun_of_page(output[-1], "--when", MOMENT)
    assert sun == pytest.approx([AZIMUTH + north, ALTITUDE], abs=0.03)


def test_a_shadow_falls_by_true_north():
    north = write_tower("EPSG:32616")
    assert north > 11
    call = ["dtm.tif", "--top", "--samples", 1]
    darkness = (screenshot(*call, "--sun", "0,90") - screenshot(*call, "--when", MOMENT)).sum(axis=2)
    south, east = np.mgrid[:200, :200] / 2 - 49.75
    is_shadow = (darkness > np.median(darkness) + 60) & (np.hypot(east, south) > 10)
    bearing = np.degrees(np.arctan2(east[is_shadow].mean(), -south[is_shadow].mean()))
    assert bearing == pytest.approx(AZIMUTH - 180 + north, abs=1)
    reach_m = np.hypot(east, south)[is_shadow].max() - 1.5
    assert reach_m == pytest.approx(TOWER_M / np.tan(np.radians(ALTITUDE)), abs=2)


def test_a_time_without_a_zone_is_the_computers():
    north = write_tower("EPSG:32613")
    sun, messages = sun_of_page("dtm.tif", "--when", MOMENT[:-6], env={"TZ": "MST7"})
    assert sun == pytest.approx([AZIMUTH + north, ALTITUDE], abs=0.03) and "computer's, -07:00" in messages
    assert "computer's" not in sun_of_page("dtm.tif", "--when", MOMENT)[1]


def test_night_and_a_map_without_a_place_are_errors():
    write_tower("EPSG:32613")
    write_heightmap("old.png", rasters.hills(9, 9))
    rasters.write("bare.tif", rasters.hills(9, 9), crs=None)
    for path, moment, words in (
        ("dtm.tif", "2003-10-17 00:30-07:00", "under the horizon.*highest there at 18:46Z"),
        ("old.png", MOMENT, "old.png: .*latitude.*hoogte-prep.*--sun"),
        ("bare.tif", MOMENT, "bare.tif: .*latitude.*--src-crs"),
    ):
        assert re.search(words, viewer(path, "--when", moment, "--html", "a.html", status=1).stderr)
    assert not Path("a.html").exists()
