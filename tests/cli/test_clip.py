"""--clip and --clip-areas, against GDAL's rasterizer."""
import json
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from support import rasters, shapes
from support.pdok import Pdok
from support.programs import contents, convert, json_lines, prep, refusal
from support.shapes import box, circle, polygon, ring

RING = polygon(circle(60.1, 70.2, 50), circle(70.3, 66.1, 21))
ISLET = polygon(ring((120.2, 10.1), (180.4, 30.3), (131.3, 71.7)))
WHOLE = ["--bbox", "81000,454850,81200,455000"]


@pytest.fixture(autouse=True)
def dsm(in_scratch_folder):
    heights = rasters.hills(300, 400)
    heights[130:140, 130:140] = 70  # in the ring's hole
    heights[30:60, 80:110] = np.nan  # across its edge
    rasters.write("dsm.tif", heights)
    shapes.write("clip.geojson", RING, ISLET)


def kept_by(clip, *options):
    result = prep("dsm.tif", *WHOLE, "--clip", clip, *options, "-o", "cut.tif")
    return ~np.isnan(rasters.read("cut.tif")), result.stderr


def cells_of(*geometries):
    return shapes.cells_in(shapes.write("truth.geojson", *geometries), "dsm.tif")


@pytest.mark.parametrize("options", ["", "--resolution 1.7", "--pixels 500x333", "--crs EPSG:32631"])
def test_cells_are_kept_by_their_centres_and_keep_their_heights(options):
    prep("dsm.tif", *WHOLE, *options.split(), "-o", "whole.tif")
    is_kept, stderr = kept_by("clip.geojson", *options.split())
    whole, cut = rasters.read("whole.tif"), rasters.read("cut.tif")
    assert np.array_equal(is_kept, shapes.cells_in("clip.geojson", "cut.tif")) and is_kept.any()
    assert np.array_equal(cut[is_kept], whole[is_kept]) and "outside" not in stderr
    meta = json.loads(Path("cut.tif.json").read_text())
    assert [meta["min_height_m"], meta["max_height_m"]] == pytest.approx([np.nanmin(cut), np.nanmax(cut)])
    assert meta["max_height_m"] < 20 and meta["cells"]["outside"] == (~is_kept).sum()


def test_it_gives_the_area_and_a_png_masks_the_rest():
    result = convert("dsm.tif", "--clip", "clip.geojson", "--preview", "look.png")
    assert result.box == [81010, 454879.5, 81180.5, 454990] and "warning" not in result.stderr
    assert np.array_equal(result.mask != 3, cells_of(RING, ISLET)[20:241, 20:361])


def test_only_what_is_kept_can_lack_input():
    stderr = convert("dsm.tif", "--clip", shapes.write("a.json", polygon(circle(0, 60, 30)))).stderr
    assert "50% of the map lies outside the input" in stderr


@pytest.mark.parametrize(
    "name, driver, crs",
    [
        ("a.gpkg", "GPKG", "EPSG:3857"),
        ("a.shp", "ESRI Shapefile", "EPSG:32631"),
        ("a.kml", "KML", "EPSG:4326"),
        ("a.geojson", "GeoJSON", "EPSG:4326"),
        ("a.gml", "GML", "EPSG:28992"),
    ],
)
def test_any_format_in_any_crs(name, driver, crs):
    gdal.VectorTranslate(name, "clip.geojson", format=driver, dstSRS=crs)
    assert (kept_by(name)[0] != cells_of(RING, ISLET)).sum() <= 2  # the way back is good to a millimetre


def test_a_file_without_a_crs_needs_one_named():
    shapes.write("bare.geojson", RING, crs=None)
    message = refusal("dsm.tif", "--clip", "bare.geojson")
    assert "bare.geojson" in message and "--area-crs" in message
    is_kept, stderr = kept_by("bare.geojson", "--area-crs", "EPSG:28992")
    assert np.array_equal(is_kept, cells_of(RING)) and "warning" not in stderr


def test_overlapping_parts_closed_lines_and_boxes_all_count():
    first, second, third = box(10, 10, 60, 60), box(40, 40, 90, 90), box(80, 5, 120, 50)
    both = {"type": "MultiPolygon", "coordinates": [[first], [second]]}
    others = [{"type": "LineString", "coordinates": third}, {"type": "Point", "coordinates": third[0]}, None]
    is_kept, stderr = kept_by(shapes.write("a.geojson", both, *others))
    assert np.array_equal(is_kept, cells_of(*map(polygon, (first, second, third))))
    assert "feature 3: passed over" in stderr and "2 of 4 features" in stderr
    Path("a.csv").write_text("name,xmin,ymin,xmax,ymax\na,81010,454940,81060,454990\n")
    assert np.array_equal(kept_by("a.csv")[0], cells_of(polygon(first)))


def test_curves_are_followed():
    arc = "81020 454930,81060 454970,81100 454930,81060 454890,81020 454930"
    Path("a.csv").write_text(f'name,WKT\na,"CURVEPOLYGON(CIRCULARSTRING({arc}))"\n')
    gdal.VectorTranslate("a.gpkg", "a.csv", dstSRS="EPSG:28992", reproject=False)
    assert (kept_by("a.gpkg")[0] != cells_of(polygon(circle(60, 70, 40)))).sum() < 60


TIPS = [(10.1, 10), (90.1, 70), (90.1, 10), (10.1, 70)]
SQUARE = box(10, 10, 60, 60)


@pytest.mark.parametrize(
    "rings, right",
    [
        ([ring(*TIPS)], [ring(TIPS[0], (50.1, 40), TIPS[3]), ring(TIPS[1], (50.1, 40), TIPS[2])]),
        ([SQUARE, box(40, 0, 80, 80)], [box(10, 10, 40, 60)]),
        ([SQUARE, box(20, 20, 30, 30)[:2]], [SQUARE]),
    ],
    ids=["bow tie", "hole that sticks out", "hole of two points"],
)
def test_an_invalid_polygon_is_repaired_by_name(rings, right):
    is_kept, stderr = kept_by(shapes.write("a.geojson", Oost=polygon(*rings)))
    assert np.array_equal(is_kept, cells_of(*map(polygon, right)))
    assert "a.geojson, feature 1, 'Oost'" in stderr and "repaired" in stderr


def test_an_open_ring_is_closed():
    assert np.array_equal(kept_by(shapes.write("a.json", polygon(SQUARE[:-1])))[0], cells_of(polygon(SQUARE)))


@pytest.mark.parametrize(
    "geometries, cause",
    [
        ({"a": RING, "West": polygon(ring((1, 1), (5, 5), (9, 9)))}, "'West': its polygon is invalid"),
        ({"West": polygon(ring((1, 1), (1, 1), (1, 1)))}, "'West': its polygon is invalid"),
        ({"West": polygon(ring((1, 1), (float("nan"), 5), (9, 1)))}, "'West': its coordinates"),
        ({"a": {"type": "LineString", "coordinates": SQUARE[:3]}}, "holds no polygon"),
        ({"a": polygon(box(10.3, 10.3, 10.4, 10.4))}, "no cell's centre"),
        ({"a": polygon(box(900, 10, 950, 60))}, "no cell's centre"),
    ],
)
def test_what_encloses_nothing_is_refused_by_name(geometries, cause):
    message = refusal("dsm.tif", *WHOLE, "--clip", shapes.write("a.geojson", **geometries))
    assert "a.geojson" in message and cause in message


def test_tiles_share_the_range_of_what_is_kept_and_empty_ones_are_left_out():
    whole = convert("dsm.tif", *WHOLE, "--clip", "clip.geojson")
    tiles = ["--tile", 100, "--json", "-o", "t/{x}_{y}.png"]
    lines = json_lines(prep("dsm.tif", *WHOLE, "--clip", "clip.geojson", *tiles))
    has_cells = (whole.mask != 3).reshape(3, 100, 4, 100).any(axis=(1, 3))
    assert [line["tile"] for line in lines] == np.argwhere(has_cells)[:, ::-1].tolist() and len(lines) < 12
    for line in lines:
        x, y = line["tile"]
        part = rasters.read("out.png")[100 * y : 100 * y + 100, 100 * x : 100 * x + 100]
        assert np.array_equal(rasters.read(line["output"]), part, equal_nan=True)


def test_a_pyramid_is_clipped_too():
    prep("dsm.tif", *WHOLE, "--clip", "clip.geojson", "--pyramid", "-o", "pyramid")
    prep("pyramid", *WHOLE, "-o", "back.tif")
    assert np.array_equal(~np.isnan(rasters.read("back.tif")), cells_of(RING, ISLET))


def test_resuming_goes_by_the_geometry():
    def statuses():
        options = ["--areas", "a.geojson", "--clip-areas", "--resume", "--json", "-o", "out/{name}.png"]
        return [line["status"] for line in json_lines(prep("dsm.tif", *options))]

    shapes.write("a.geojson", ring=RING, islet=ISLET)
    assert statuses() == ["written"] * 2 and statuses() == ["skipped"] * 2
    shapes.write("a.geojson", ring=polygon(RING["coordinates"][0]), islet=ISLET)
    assert statuses() == ["written", "skipped"]


def test_neighbours_part_the_cells_between_them_and_a_bad_one_fails_alone():
    corners = [(10, 10), (60, 10), (60, 60), (10, 60)]  # their border runs through centres
    halves = {"east": polygon(ring(*corners[:3])), "west": polygon(ring(*corners[2:], corners[0]))}
    shapes.write("a.geojson", **halves, flat=polygon(ring((1, 1), (5, 5), (9, 9))))
    result = prep("dsm.tif", "--areas", "a.geojson", "--clip-areas", "-o", "{name}.tif", status=1)
    assert "area 'flat': its polygon is invalid" in result.stderr
    assert (np.isnan(rasters.read("east.tif")) ^ np.isnan(rasters.read("west.tif"))).all()


def test_one_clip_cuts_all_areas():
    shapes.write("a.geojson", a=polygon(box(0, 0, 100, 100)))
    prep("dsm.tif", "--areas", "a.geojson", "--clip", "clip.geojson", "-o", "{name}.tif")
    assert np.array_equal(~np.isnan(rasters.read("a.tif")), cells_of(RING)[:200, :200])


def test_it_gives_the_area_of_a_download(town, monkeypatch):
    with Pdok(town) as server:
        monkeypatch.setenv("HOOGTE_WCS_URL", f"{server.url}/wcs")
        try:
            prep("--download", "--clip", "clip.geojson", "-o", "a.tif")
        finally:
            server.shutdown()
    assert np.array_equal(~np.isnan(rasters.read("a.tif")), cells_of(RING, ISLET)[20:241, 20:361])


def test_threads_do_not_change_it():
    for threads in (1, 3):
        prep("dsm.tif", "--clip", "clip.geojson", "--threads", threads, "-o", f"{threads}/a.3mf")
    assert contents("1") == contents("3")


@pytest.mark.parametrize(
    "options, cause",
    [("--clip-areas", "needs --areas"), ("--areas a.csv --clip-areas --clip b.json", "only one")],
)
def test_wrong_calls(options, cause):
    assert cause in refusal("dsm.tif", *options.split(), status=2)
