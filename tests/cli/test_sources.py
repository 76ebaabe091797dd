"""Tiles by name from a loopback store, and the files that describe a source."""
import json
import os
import re
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from support import rasters
from support.heightmap import MEASURED, OUTSIDE, WATER
from support.pdok import Pdok
from support.programs import PATIENCE_S, ROOT, convert, prep, refusal

BOX = (81990, 455400, 82010, 455420)  # across two squares
ONE = (81400, 455400, 81420, 455420)
COG = {"driver": "COG", "options": ["COMPRESS=DEFLATE", "LEVEL=1", "BLOCKSIZE=256", "OVERVIEWS=NONE"]}


@pytest.fixture
def store(monkeypatch):
    server = Pdok()
    monkeypatch.setenv("HOOGTE_AHN_URL", f"{server.url}/store/ahn")
    monkeypatch.setenv("HOOGTE_COPERNICUS_URL", f"{server.url}/files/glo/")
    monkeypatch.setenv("HOOGTE_TIMEOUT_S", str(PATIENCE_S))
    yield server
    server.close()


@pytest.fixture
def ahn(store):
    store.missing_status = 403
    return store


def names_asked(store):
    return [Path(request.path).name for request in store.requests if request.path.startswith("/files/")]


def ahn_path(version, letter, west, size="50cm"):
    """As other clients spell them."""
    folder = {"R": "03{}_DSM_", "M": "02{}_DTM_"}[letter].format("a" if size == "50cm" else "b") + size
    letter += "5" * (size == "5m")
    if version < 7:
        return f"ahn/AHN{version}_KM/{folder}/AHN{version}_{letter}_{west:06}_455000.TIF"
    return f"ahn/AHN6/{folder}/AHN6_{version}_{letter}_{west:0{6 * (version == 2025)}}_455000.TIF"


def publish(version, west, above, letters="RM", size="50cm", **options):
    """A square whose terrain tells its version, and whose surface lies `above` that. Small, for speed."""
    for letter in letters:
        heights = np.full((100, 100), version % 100 + above * (letter == "R"))
        rasters.write(ahn_path(version, letter, west, size), heights, west, 456000, 10, **options)


def test_the_newest_version_with_both_models_serves_each_square(ahn):
    publish(2026, 81000, 1, "R")
    publish(2025, 81000, 0.02, nodata=-9999, crs="EPSG:7415")
    publish(5, 81000, 3)
    publish(5, 82000, 4, "M")
    publish(3, 82000, 0.05)
    result = convert("--source", "ahn", "--bbox", BOX)
    result.assert_equals([[0.02, 0.05]] * 2)
    assert "warning" not in result.stderr and "AHN6 2025 for 1 square, AHN3 for 1 square" in result.stderr
    assert result.meta["surveys"] == ["AHN3", "AHN6 2025"] and "from AHN3 and AHN6 2025" in result.stdout
    assert "AHN" in result.meta["credit"] and len(result.meta["sources"]) == 4
    ahn.requests.clear()
    convert("--source", "ahn", "--bbox", BOX).assert_equals(result.heights)
    assert ahn.requests == []


@pytest.mark.parametrize("version", [2, 3, 4, 5, 2026])
def test_a_version_by_its_name(ahn, version):
    for each in (2, 3, 4, 5, 2025, 2026):
        publish(each, 81000, 1)
    result = convert("--source", f"ahn{min(version, 6)}", "--bbox", BOX, "--height", "terrain")
    assert result.meta["max_height_m"] == version % 100 and (result.mask[:, 1] == OUTSIDE).all()
    assert "does not cover 1 of 2 squares" in result.stderr


def publish_ground(version, ground, above=1):
    """In cells of 2 m, from the square's north-west corner."""
    for letter in "RM":
        rasters.write(ahn_path(version, letter, 81000), ground + above * (letter == "R"), 81000, 456000, 2)


ROWS, COLUMNS = np.mgrid[:500, :500]
SQUARE = (81000, 455000, 82000, 456000)
LEVEL = np.zeros((500, 500))


@pytest.mark.parametrize("is_cropped", [False, True])
def test_older_versions_go_on_where_a_newer_ends_inside_a_square(ahn, is_cropped):
    ends = [ROWS >= 127, ROWS + COLUMNS // 3 >= 400]
    pond = (abs(ROWS - 60) < 30) & (abs(COLUMNS - 250) < 40)  # that is new
    publish_ground(2025, np.where(ends[0] | pond, np.nan, LEVEL)[: 127 if is_cropped else 500], 6)
    publish_ground(5, np.where(ends[1], np.nan, LEVEL + 0.05), 5)
    publish_ground(3, LEVEL - 0.05, 3)
    publish_ground(2, LEVEL, 2)
    expected = np.select([pond, ends[1], ends[0]], [0, 3, 5], 6)
    result = convert("--source", "ahn", "--bbox", SQUARE)
    result.assert_equals(expected, ~pond)
    assert ((result.mask == MEASURED) == ~pond).all() and "disagree" not in result.stderr
    assert result.meta["surveys"] == ["AHN3", "AHN5", "AHN6 2025"]
    assert "AHN2_R_081000_455000.TIF" not in names_asked(ahn)
    assert "AHN5 for the rest of 1 square" in result.stderr
    ahn.requests.clear()
    assert "skipped" in convert("--source", "ahn", "--bbox", SQUARE, "--resume").stdout
    assert ahn.requests == []
    shutil.rmtree("cache")
    for top in (120, 200, 480):
        box = (81100, 455980 - 2 * top, 81120, 456000 - 2 * top)
        convert("--source", "ahn", "--bbox", box).assert_equals(expected[top : top + 10, 50:60])


@pytest.mark.parametrize("was_land", [False, True])
def test_a_lake_is_not_the_end_of_a_version(ahn, was_land):
    lake = np.where(ROWS > 300, np.nan, np.clip((290 - ROWS) / 10, -1, 0))
    publish_ground(5, lake)
    publish_ground(4, LEVEL if was_land else lake)
    publish_ground(3, LEVEL)
    result = convert("--source", "ahn", "--bbox", SQUARE)
    assert (result.mask[301:] == WATER).all() and result.meta["surveys"] == ["AHN5"]
    assert "AHN3_R_081000_455000" not in str(names_asked(ahn))


def test_a_missing_name_is_asked_for_again_after_a_week(ahn):
    def age_notes():
        for note in Path("cache").rglob("*.outside"):
            os.utime(note, (0, time.time() - 8 * 86400))

    call = ["--source", "ahn", "--bbox", ONE, "--resume"]
    publish(4, 81000, 1)
    convert(*call)
    publish(5, 81000, 2)
    assert "skipped" in convert(*call).stdout
    age_notes()
    ahn.standing_fault = lambda handler: handler.reply(400)
    offline = convert(*call)
    assert "skipped" in offline.stdout and "may not have the newest" in offline.stderr
    ahn.standing_fault = None
    assert convert(*call).meta["surveys"] == ["AHN5"]
    shutil.rmtree("cache")
    assert "skipped" in convert(*call).stdout


def test_a_refusal_is_not_remembered_as_a_missing_name(ahn):
    message = refusal("--source", "ahn5", "--bbox", ONE)
    assert re.search("AHN5 may not cover this area, or the store refuses us.*403.*HOOGTE_AHN_URL", message)
    publish(5, 81000, 1)
    publish(5, 82000, 2)
    convert("--source", "ahn5", "--bbox", ONE)
    ahn.standing_fault = lambda handler: handler.reply(403)
    assert "refuses us" in refusal("--source", "ahn5", "--bbox", BOX)
    ahn.standing_fault = None
    convert("--source", "ahn5", "--bbox", BOX).assert_equals([[1, 2], [1, 2]])


def test_a_coarse_output_takes_the_coarse_cells(ahn):
    publish(5, 81000, 1)
    publish(5, 81000, 2, size="5m")
    publish(4, 81000, 3)
    for source, cells, expected in [
        ("ahn5", "--resolution 4.9", 1),
        ("ahn5", "--resolution 5", 2),
        ("ahn5", "--pixels 2", 2),
        ("ahn5", "--pixels 2x9", 1),
        ("ahn5", "--resolution 5 --classes", 1),
        ("ahn4", "--resolution 5", 3),
    ]:
        assert convert("--source", source, "--bbox", ONE, *cells.split()).heights.max() == expected, cells


def test_limits_hold_before_any_request(store):
    assert "--max-download 400 " in refusal("--source", "ahn", "--bbox", "80000,440000,100000,460000")
    coarse = refusal("--source", "ahn", "--bbox", "80000,400000,180000,500000", "--resolution", 10)
    assert "10000 squares of AHN" in coarse and "--max-download 1000 " in coarse
    assert "100 squares" in refusal("--source", "copernicus", "--bbox", "1,1,11,11", "--crs", "EPSG:4326")
    assert "it covers 10000,300000" in refusal("--source", "ahn", "--bbox", "4.3,52.0,4.4,52.1")
    world = ["--source", "copernicus", "--bbox", "1,1,2,2"]
    assert "has none" in refusal(*world, "--height", "terrain", status=2)
    assert store.requests == []


@pytest.fixture(scope="session")
def rough():
    return (rasters.hills(2000, 2000) + np.random.default_rng(1).normal(0, 0.1, (2000, 2000))).astype("f4")


def own_source(store, **fields):
    source = {
        "kind": "tiles",
        "address": f"{store.url}/files",
        "crs": "EPSG:28992",
        "square": 1000,
        "cell": 0.5,
        "surface": "{x}_{y}.tif",
        "credit": "Us",
        **fields,
    }
    Path("own.json").write_text(json.dumps({name: source[name] for name in source if source[name] != ...}))
    return ["--source", "own.json"]


def publish_rough(heights, **layout):
    return Path(rasters.write("81000_455000.tif", heights, north=456000, **layout))


def directory_last(dataset):
    dataset.SetMetadataItem("REMARK", "written after the cells " * 9)


@pytest.mark.parametrize(
    "layout, share",
    [(COG, 0.35), ({}, 0.45), ({"options": ["TILED=YES", "BIGTIFF=YES", "ENDIANNESS=BIG"]}, 0.35)],
    ids=["cog", "strips", "directory last"],
)
def test_only_the_blocks_around_the_area_are_read(store, rough, layout, share):
    path = publish_rough(rough, **layout)
    if "BIGTIFF=YES" in layout.get("options", []):
        directory_last(gdal.Open(str(path), gdal.GA_Update))
    convert(*own_source(store), "--bbox", ONE).assert_equals(rough[1160:1200, 800:840])
    assert store.bytes_served < share * path.stat().st_size and len(names_asked(store)) < 10


def test_a_part_is_cut_from_what_the_cache_holds(store, rough):
    publish_rough(rough[:1000, :1000], cell=1, **COG)
    call = [*own_source(store, cell=1, nodata="none"), "--bbox"]
    moved = (81430, 455400, 81450, 455420)
    convert(*call, moved)
    fresh = Path("out.png").read_bytes()
    shutil.rmtree("cache")
    convert(*call, ONE)
    store.requests.clear()
    convert(*call, moved).assert_equals(rough[580:600, 430:450])
    assert store.requests == [] and Path("out.png").read_bytes() == fresh


def test_a_server_without_ranges_sends_each_file_once(store, rough):
    publish_rough(rough[:500, :500], cell=2, **COG)
    store.serves_ranges = False
    call = [*own_source(store, cell=2, nodata="none"), "--bbox"]
    convert(*call, ONE).assert_equals(rough[290:300, 200:210])
    convert(*call, (81900, 455900, 81920, 455920)).assert_equals(rough[40:50, 450:460])
    assert names_asked(store) == ["81000_455000.tif"]


def other_range(handler):
    handler.reply(206, b"II", Content_Range=f"bytes 0-1/{handler.file().stat().st_size}")


def damaged_block(handler):
    first, last = map(int, handler.headers["Range"][6:].split("-"))
    handler.reply(206, bytes(last + 1 - first), Content_Range=f"bytes {first}-{last}/{last + 1}")


def replaced(handler):
    os.replace("next.tif", handler.file())
    handler.serve()


@pytest.mark.parametrize("fault", [other_range, damaged_block, replaced, lambda handler: handler.reply(503)])
def test_a_fault_between_two_ranges_is_survived(store, rough, fault):
    heights = rough[:500, :500]
    publish_rough(heights + 1, cell=2).rename("next.tif")
    publish_rough(heights, cell=2)
    store.is_prone, store.faults = lambda request: True, [None, fault]
    result = convert(*own_source(store, cell=2, nodata="none"), "--bbox", ONE)
    result.assert_equals(heights[290:300, 200:210] + (fault is replaced))
    assert "trying again" in result.stderr


def cut_off(path):
    path.write_bytes(path.read_bytes()[:100000])


@pytest.mark.parametrize(
    "layout, spoil, cause",
    [
        ({}, cut_off, "damaged or cut-off"),
        ({}, lambda path: path.write_text("<html>log in"), "not a TIFF"),
        ({"west": 91000}, None, "not heights of the square"),
        ({"crs": "EPSG:31370"}, None, "in EPSG:31370"),
    ],
)
def test_a_bad_tile_never_enters_the_cache(store, rough, layout, spoil, cause):
    path = publish_rough(rough[:500, :500], cell=2, **layout)
    if spoil:
        spoil(path)
    source = own_source(store, cell=2, address=f"{store.url.replace('//', '//me:secret@')}/files?key=secret")
    message = refusal(*source, "--bbox", ONE)
    assert cause in message and "mend the address in own.json" in message and "secret" not in message
    assert not list(Path("cache").rglob("*.*"))


def test_an_area_in_a_lake_gets_the_level_of_its_shores(store):
    heights = np.full((200, 200), 3.0)
    heights[10:190, 10:190] = np.nan
    publish_rough(heights, cell=5)
    convert(*own_source(store, cell=5), "--bbox", ONE).assert_equals(np.full((4, 4), 3), slack=0.01)


def sample_points(dataset):
    dataset.SetMetadataItem("AREA_OR_POINT", "Point")


def publish_degree(west, south, middle, rows=240):
    """As Copernicus has them, but with fewer cells: centres on whole degrees, and wider to the north."""
    columns = rows if -50 <= south < 50 else rows * 2 // 3
    lon, lat = np.meshgrid(west + np.arange(columns) / columns, south + 1 - np.arange(rows) / rows)
    name = "Copernicus_DSM_COG_10_{}{:02}_00_{}{:03}_00_DEM".format(
        "NS"[south < 0], abs(south), "EW"[west < 0], abs(west)
    )
    affine = (west - 0.5 / columns, 1 / columns, 0, south + 1 + 0.5 / rows, 0, -1 / rows)
    options = {"crs": "EPSG:4326", "nodata": None, "edit": sample_points}
    rasters.write(f"glo/{name}/{name}.tif", slope(lon, lat, middle), affine=affine, **options, **COG)


def slope(lon, lat, middle):
    """Even, so that a warp is exact, and steep enough to show a cell that is out of place."""
    return 4000 + 1000 * ((lon - middle[0] + 180) % 360 - 180) + 2000 * (lat - middle[1])


def truth_of(result, middle):
    return slope(*rasters.transform(result.meta["crs"], "EPSG:4326", *result.centres()), middle)


@pytest.mark.parametrize("middle", [(7, 50), (-70, -50), (0, 0), (0, 51), (180, -17)], ids=str)
def test_copernicus_has_no_seam(store, middle):
    for west in (middle[0] - 1, (middle[0] + 180) % 360 - 180):
        for south in (middle[1] - 1, middle[1]):
            publish_degree(west, south, middle)
    result = convert("--source", "copernicus", "--center", middle, "--size", 20000)
    assert (result.mask == MEASURED).all() and "warning" not in result.stderr
    result.assert_equals(truth_of(result, middle), slack=0.15)


def test_the_matterhorn(store):
    middle = (7.66, 45.98)
    for south in (45, 46):
        publish_degree(7, south, middle, rows=1800)
    result = convert("--source", "copernicus", "--center", middle, "--area-crs", "EPSG:4326", "--size", 20000)
    result.assert_equals(truth_of(result, middle), slack=0.05)
    assert (result.meta["crs"], result.meta["height_kind"]) == ("EPSG:32632", "surface")
    assert all(word in result.meta["credit"] for word in ("© DLR", "Airbus", "European Union", "ESA"))
    assert "warning" not in result.stderr and "guessing" not in result.stderr
    assert store.bytes_served < sum(path.stat().st_size for path in Path("glo").rglob("*.tif")) / 4


def test_a_missing_degree_is_sea(store):
    call = ["--source", "copernicus", "--center", "4,52.5", "--size", 20000]
    nothing = convert(*call)
    assert not nothing.heights.any()
    assert re.search("warning: .*sea at 0.*HOOGTE_COPERNICUS_URL", nothing.stderr)
    publish_degree(4, 52, (4, 54.45))
    result = convert(*call)
    assert "no tile for 1 of 2 squares; that is taken for sea at 0 m" in result.stderr
    lon = rasters.transform(result.meta["crs"], "EPSG:4326", *result.centres())[0]
    assert (result.mask == MEASURED).all()
    result.assert_equals(np.where(lon < 4, 0, truth_of(result, (4, 54.45))), abs(lon - 3.997) > 0.004, 0.3)
    store.missing_status = 403
    assert "HTTP 403" in refusal("--source", "copernicus", "--center", "9.5,9.5", "--size", 1000)


def examples_in_the_manual():
    return re.findall(r"```json\n(.*?)```", (ROOT / "docs/downloads.md").read_text(), re.S)


def test_the_manual_adds_a_country(store):
    text = examples_in_the_manual()[1]
    Path("country.json").write_text(text.replace("https://data.example.org", f"{store.url}/files"))
    heights = rasters.hills(1000, 1000)
    above = np.pad(np.full((20, 20), 7), 490)
    for name, values in (("dom", heights + above), ("dgm", heights)):
        values[400:405, 400:405] = -32000
        rasters.write(f"lidar/{name}1/{name}1_356_5645.tif", values, 356000, 5646000, 1, None, None)
    line = re.search(r"hoogte-prep (--source country.json .*) -o", (ROOT / "docs/downloads.md").read_text())
    result = convert(*line[1].split())
    assert result.meta["crs"] == "EPSG:25832" and result.meta["credit"] == json.loads(text)["credit"]
    result.assert_equals(above[300:700, 300:700], result.mask == MEASURED)
    assert (result.mask != MEASURED).sum() == 25 and "warning" not in result.stderr


def test_the_manual_mends_an_address(ahn, monkeypatch):
    text = examples_in_the_manual()[0]
    Path("moved.json").write_text(text.replace("https://new.example.org", f"{ahn.url}/files"))
    monkeypatch.setenv("HOOGTE_AHN_URL", os.environ["HOOGTE_WCS_URL"])
    publish(5, 81000, 2)
    assert convert("--source", "moved.json", "--bbox", ONE).meta["surveys"] == ["AHN5"]


def test_names_stay_text_in_addresses_and_in_the_cache(store):
    whole = {"dtype": "int16", "nodata": None}
    name = "a b/..#?&%41é/.{ns}{y_km:04}{EW}{x_km}"
    rasters.write("a b/..#?&%41é/.n0456E81", np.full((9, 9), 250), 81000, 456000, 100, **whole)
    ignored = {"cache": "../../out", "variable": "HOME"}
    source = own_source(store, surface=name, named_by="north-west", unit="cm", **ignored)
    assert convert(*source, "--bbox", ONE).heights.max() == 2.5
    kept = [str(path) for path in Path("cache").rglob("*") if path.is_file()]
    assert kept and all(re.fullmatch(r"cache/hoogte/own-[a-z]+(/\w[\w.-]*)+", path, re.A) for path in kept)


def test_each_wording_has_its_own_cache(store):
    for folder, height in (("a", 1), ("b", 2)):
        rasters.write(f"{folder}/81000_455000.tif", np.full((10, 10), height), north=456000, cell=100)
        source = own_source(store, address=f"{store.url}/files/{folder}")
        assert convert(*source, "--bbox", ONE, "--resume").heights.max() == height


def test_a_faulty_description_names_its_field(store):
    for fields, cause in [
        ({"kind": "ftp"}, "\"kind\": 'ftp' is not one of: wcs, tiles, wms"),
        ({"credit": ...}, '"credit" is missing'),
        ({"adress": "x"}, '"adress" is no field'),
        ({"address": "file:///etc"}, '"address" must start with http'),
        ({"crs": "Amersfoort"}, "not a known horizontal CRS"),
        ({"cell": "0,5"}, '"cell" must be a number, not "0,5"'),
        ({"cell": 0.001}, "from 1 to 10000, and is 1000000"),
        ({"extent": [1, 1, 0, 0]}, '"extent" is empty'),
        ({"origin": [1, None]}, "a list of 2 coordinates"),
        ({"surface": "{x}_{z}.tif"}, "'{z}' is none of"),
        ({"surface": "{x}.tif"}, "must hold the corner"),
        ({"surface": [None]}, "must be text"),
        ({"terrain": "{x}_{y}.tif"}, "are the same"),
        ({"title": "a\nb"}, "one line"),
        ({"like": "ahn9"}, "one of ahn, ahn2"),
        ({"like": "ahn"}, '"cell" belongs in each'),
        ({"cell": ..., "surface": ..., "layers": [{"cell": 1}]}, "layer 1: a wms needs"),
    ]:
        message = refusal(*own_source(store, **fields), "--bbox", ONE)
        assert "own.json: " in message and cause in message, message
    Path("own.json").write_text('{"like": "ahn",}')
    assert "not valid JSON" in refusal("--source", "own.json", "--bbox", ONE)
    assert "lost.json" in refusal("--source", "lost.json", "--bbox", ONE)
    assert "copernicus, " in refusal("--source", "ahn7", "--bbox", ONE, status=2)
    assert "no heights" in refusal("--source", "pdok-photo", "--bbox", ONE, status=2)
    assert "--bbox" in prep("--source", "ahn", "-o", "a.png", status=2).stderr
    assert store.requests == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_description_as_windows_saves_it(store, encoding):
    publish_rough(np.ones((10, 10)), cell=100)
    source = own_source(store, credit="© Ús")
    text = json.dumps(json.loads(Path("own.json").read_text()), ensure_ascii=False, indent=1)
    Path("own.json").write_text(text, encoding, newline="\r\n")
    assert convert(*source, "--bbox", ONE).meta["credit"] == "© Ús"
