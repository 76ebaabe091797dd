"""-o FILE.pmtiles, read back by npm's pmtiles and compared with formulas and with GDAL's warper."""
import json
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from PIL import Image

from support import rasters
from support.programs import json_lines, prep
from support.web_map import TILE, WebMap, degrees_of

HALF_WORLD_M = 20037508.342789244
SAMPLED = np.s_[::7, ::7]  # takes in the first and the last pixel


def make(*arguments):
    result = prep(*arguments, "-o", "t.pmtiles")
    web = WebMap("t.pmtiles")
    web.stderr, web.sidecar = result.stderr, json.loads(Path("t.pmtiles.json").read_text())
    return web


def slope(columns, rows):
    """Bilinear sampling and means leave it as it is, so any shift shows."""
    return 1500 + 0.9 * columns - 0.7 * rows


def write_slope(crs, west, north, cell, shape=(300, 400), name="dtm.tif"):
    rows, columns = np.indices(shape) + 0.5
    return rasters.write(name, slope(columns, rows), west=west, north=north, cell=cell, crs=crs)


@pytest.mark.parametrize(
    "crs, west, north, cell, zoom",
    [
        ("EPSG:28992", 81000, 455000, 0.5, 17),
        ("EPSG:32719", 350000, 6300000, 30, 12),
        ("EPSG:2263", 990000, 210000, 3, 16),  # feet
        ("EPSG:3413", -200000, -2000000, 100, 8),  # turned against north
        ("EPSG:32760", 814000, 8140000, 30, 12),  # across the 180th meridian
        ("EPSG:4326", 7.5, 46.2, 1 / 1200, 10),
        ("EPSG:4326", 179.8, -16.5, 1 / 1200, 10),
        ("EPSG:4326", 250, 40, 1 / 1200, 10),
        ("EPSG:4326", -30, 70, 0.2, 2),
    ],
)
def test_each_pixel_has_the_height_of_its_place(crs, west, north, cell, zoom):
    web = make(write_slope(crs, west, north, cell), "--z-unit", "m")
    assert (web.header["minZoom"], web.max_zoom) == (0, zoom)
    reached = []
    for tile in web.tiles(zoom) + web.tiles(zoom - 1):
        x, y = rasters.transform("EPSG:4326", crs, *(part[SAMPLED] for part in degrees_of(*tile)))
        columns, rows = ((x - west) % 360 if crs == "EPSG:4326" else x - west) / cell, (north - y) / cell
        is_inside = (columns > 2) & (columns < 398) & (rows > 2) & (rows < 298)
        errors = np.abs(web.heights(*tile)[SAMPLED] - slope(columns, rows))[is_inside]
        assert (errors < 0.075).all()
        reached += [np.column_stack([columns[is_inside], rows[is_inside]])] * (tile[0] == zoom)
    assert np.histogramdd(np.vstack(reached), 10, [(0, 400), (0, 300)])[0].all()


def test_a_town_is_what_gdal_warps(town):
    job = [town.tiles, "--bbox", "80800,454700,81150,455000", "--height", "surface"]
    prep(*job, "-o", "map.tif")
    web = make(*job)
    heights, (x, y) = web.mosaic(17)
    side = 2 * HALF_WORLD_M / 2**17
    west, north = x * side - HALF_WORLD_M, HALF_WORLD_M - y * side
    rows, columns = heights.shape
    box = (west, north - rows / TILE * side, west + columns / TILE * side, north)
    exact = "-of MEM -t_srs EPSG:3857 -r bilinear -wo XSCALE=1 -wo YSCALE=1 -et 0.001"
    warped = gdal.Warp("", "map.tif", options=f"{exact} -ts {columns} {rows} -te {' '.join(map(str, box))}")
    is_inside = np.isfinite(warped.ReadAsArray())
    errors = np.abs(heights - warped.ReadAsArray())[is_inside]
    assert errors.size > 700000 and np.percentile(errors, 99) < 0.02 and errors.max() < 0.2
    assert "no hills" not in web.stderr and "sample town" in web.metadata["attribution"]

    lower, first = web.mosaic(16)
    skip_x, skip_y = (np.array([x, y]) - 2 * first) * TILE // 2
    means = np.where(is_inside, heights, np.nan).reshape(rows // 2, 2, -1, 2).mean((1, 3))
    assert np.nanmax(np.abs(lower[skip_y:, skip_x:][: rows // 2, : columns // 2] - means)) < 1 / 64 + 1 / 128


def test_beyond_the_edge_the_ground_runs_on_without_a_seam():
    web = make(write_slope("EPSG:32632", 400000, 5100000, 10))
    for zoom in range(web.max_zoom + 1):
        heights = web.mosaic(zoom)[0]
        assert slope(0, 300) < np.nanmin(heights) and np.nanmax(heights) < slope(400, 0)
    heights = web.mosaic(web.max_zoom)[0]
    assert min(heights.shape) > TILE
    for turned in (heights, heights.T):
        steps = np.abs(np.diff(turned, axis=0))
        beside = np.maximum(steps[TILE - 2], steps[TILE])
        assert np.nanmax(steps) < 5 and np.nanmax(steps[TILE - 1] - beside) <= 0.25


def test_above_ground_the_rest_of_the_world_is_0():
    ground = rasters.hills(80, 80)
    web = make(*rasters.write_pair(ground + np.pad(np.full((40, 40), 9), ((0, 40), (0, 40))), ground))
    heights = web.mosaic(17)[0]
    assert "--height surface" in web.stderr and web.metadata["height_kind"] == "above-ground"
    assert np.nanmax(heights) == 9 and np.nansum(heights) * 0.367**2 == pytest.approx(9 * 20 * 20, rel=0.03)


def test_the_header_and_the_sidecar_say_where_it_is():
    web = make(write_slope("EPSG:4326", 7.5, 46.25, 1 / 1600), "--preview", "look.png", "--crs", "epsg:3857")
    bounds = [web.header[name] for name in ("minLon", "minLat", "maxLon", "maxLat")]
    assert bounds == pytest.approx([7.5, 46.0625, 7.75, 46.25]) == web.sidecar["bounds"]
    assert [web.header["centerLon"], web.header["centerLat"]] == pytest.approx([7.625, 46.15625])
    assert [web.header[name] for name in ("specVersion", "tileType", "clustered")] == [3, 2, True]
    x, y = rasters.transform("EPSG:4326", "EPSG:3857", bounds[::2], bounds[1::2])
    assert web.sidecar["bbox"] == pytest.approx([x[0], y[0], x[1], y[1]], abs=39)
    assert [web.sidecar[name] for name in ("crs", "max_zoom", "tiles")] == ["EPSG:3857", 11, len(web.names)]
    assert Image.open("look.png").size == (400, 300)


def test_the_whole_world_joins_at_the_180th_meridian():
    longitudes, latitudes = np.meshgrid(np.arange(-180, 180), np.arange(90, -91, -1))
    rasters.write("dtm.tif", 100 * np.sin(np.radians(longitudes)) + latitudes, -180.5, 90.5, 1, "EPSG:4326")
    web = make("dtm.tif")
    assert len(web.names) == 5 and web.header["maxLat"] == pytest.approx(85.0511288)
    for tile in web.names:
        longitudes, latitudes = degrees_of(*tile)
        assert np.abs(web.heights(*tile) - 100 * np.sin(np.radians(longitudes)) - latitudes).max() < 1


def test_an_area_across_the_180th_meridian_takes_both_sides():
    for name, west, height in (("a", 179.9, 10), ("b", -180, 30)):
        rasters.write(f"in/dtm_{name}.tif", np.full((100, 100), height), west, -16.5, 0.001, "EPSG:4326")
    web = make("in", "--center", "179.999,-16.55", "--size", 6000)
    assert web.header["minLon"] < web.header["maxLon"] and abs(web.header["centerLon"]) > 179.9
    found = set()
    for tile in web.tiles(web.max_zoom):
        longitudes, latitudes = degrees_of(*tile)
        found |= set(web.heights(*tile)[np.hypot(np.abs(longitudes) - 179.985, latitudes + 16.55) < 0.005])
    assert found == {10, 30}


def test_tiles_without_input_are_left_out_and_equal_ones_stored_once():
    for name, west in (("a", 81000), ("b", 82000)):
        rasters.write(f"in/dtm_{name}.tif", np.full((20, 20), -3.5), west=west)
    web = make("in")
    assert len({x for _, x, _ in web.tiles(17)}) <= 4 and web.header["numTileContents"] == 1
    assert all((web.heights(*tile) == -3.5).all() for tile in web.tiles(17))


def test_terrain_rgb_and_a_resolution():
    web = make(write_slope("EPSG:28992", 81000, 455000, 0.5), "--encode", "terrain-rgb", "--resolution", 2)
    assert (web.metadata["encoding"], web.max_zoom) == ("mapbox", 15)
    heights = web.mosaic(15)[0]
    assert [np.nanmin(heights), np.nanmax(heights)] == pytest.approx([slope(2, 298), slope(398, 2)], abs=1.5)


def test_the_bytes_do_not_depend_on_threads_and_resume_keeps_them():
    source = write_slope("EPSG:28992", 81000, 455000, 0.5)
    prep(source, "--threads", 1, "-o", "a.pmtiles")
    for status in ("written", "skipped"):
        [line] = json_lines(prep(source, "--threads", 3, "--resume", "--json", "-o", "b.pmtiles"))
        assert line["status"] == status and Path("a.pmtiles").read_bytes() == Path("b.pmtiles").read_bytes()


def test_a_credit_stays_text():
    def credit(dataset):
        dataset.SetMetadataItem("TIFFTAG_COPYRIGHT", "<script>x</script>")

    web = make(rasters.write("dtm.tif", rasters.hills(9, 9), cell=100, edit=credit))
    assert web.metadata["attribution"] == "&lt;script&gt;x&lt;/script&gt;"


@pytest.mark.parametrize(
    "place, words, status, text",
    [
        ({}, "--crs EPSG:28992", 2, "EPSG:3857"),
        ({}, "--mask", 2, "--mask"),
        ({}, "--tile 5", 2, "--tile"),
        ({}, "--bits 8", 2, "--bits"),
        ({}, "--pyramid", 2, "folder"),
        ({"crs": None}, "", 1, "--src-crs"),
        ({"crs": "+proj=eqc +R=3396190"}, "", 1, "on earth"),
        ({"crs": "EPSG:3031", "west": 1000, "north": 1000}, "", 1, "85.05 degrees"),
        ({"cell": 0.001}, "", 1, "--resolution 0.005"),
    ],
)
def test_refusals(place, words, status, text):
    rasters.write("dtm.tif", rasters.hills(9, 9), **place)
    assert text in prep("dtm.tif", *words.split(), "-o", "t.pmtiles", status=status).stderr
    assert not list(Path().glob("*pmtiles*"))
