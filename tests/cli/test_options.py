"""No option is ignored in silence: it changes the result, is refused, or is named in a warning."""
import json
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.pdok import Pdok
from support.programs import contents, convert, options_of, prep, viewer

PAIR = "dsm.tif dtm.tif"
BOX = "81010,454910,81070,454950"
# For each option, calls in which it comes after the bar.
CALLS = {
    "dsm": ["dtm.tif | --dsm dsm.tif"],
    "dtm": ["dsm.tif | --dtm dtm.tif"],
    "photo": [f"{PAIR} | --photo rgb.tif"],
    "find-photos": ["download | --find-photos"],
    "minus": [f"{PAIR} | --minus own.png --height above-ground", "dsm.tif | --minus spike.tif"],
    "minus-source": ["dsm.tif | --minus-source pdok"],
    "download": ["dsm.tif --bbox 81090,454990,81110,454999 | --download"],
    "source": ["dsm.tif --bbox 81090,454990,81110,454999 | --source pdok"],
    "download-photo": [f"{PAIR} | --download-photo"],
    "photo-source": [f"{PAIR} | --photo-source pdok-photo"],
    "max-download": [f"{PAIR} | --max-download 5"],
    "nodata": [f"{PAIR} | --nodata 30", "own.png | --nodata 65535"],
    "src-crs": [f"{PAIR} | --src-crs EPSG:32631", "own.png | --src-crs EPSG:32631"],
    "src-cell-size": [f"{PAIR} | --src-cell-size 2", "own.png | --src-cell-size 2"],
    "z-unit": [f"{PAIR} | --z-unit ft", "own.png | --z-unit ft"],
    "decode": ["rgb.tif | --decode terrarium", "own.png | --decode terrarium"],
    "bbox": [f"{PAIR} | --bbox {BOX}"],
    "center": [f"{PAIR} | --center 81050,454950 --size 20"],
    "place": [f"{PAIR} | --place Markt,_Proefstad --size 10"],
    "size": [f"{PAIR} | --size 20"],
    "area-crs": [
        f"{PAIR} --bbox 4.3081,52.0779,4.3085,52.0781 | --area-crs EPSG:4326",
        f"{PAIR} --areas sites.geojson | --area-crs EPSG:3857",
    ],
    "crs": [f"{PAIR} | --crs EPSG:32631"],
    "resolution": [f"{PAIR} | --resolution 2", f"{PAIR} --preset unity | --resolution 2"],
    "pixels": [f"{PAIR} | --pixels 40", f"{PAIR} --preset terrain3d | --pixels 100x50"],
    "areas": [f"{PAIR} | --areas other.csv"],
    "clip": [f"{PAIR} | --clip plot.geojson", f"{PAIR} --bbox {BOX} | --clip plot.geojson"],
    "clip-areas": [f"{PAIR} --areas plot.geojson | --clip-areas"],
    "tile": [f"{PAIR} | --tile 70"],
    "overlap": [f"{PAIR} | --overlap 2"],
    "shard": [f"{PAIR} --range 0,40 | --shard 0/2"],
    "resume": [f"{PAIR} | --resume"],
    "height": [f"{PAIR} | --height terrain"],
    "water": [f"{PAIR} | --water off", "own.png | --water off"],
    "edge-holes": [f"{PAIR} | --edge-holes outside", f"{PAIR} | --edge-holes sea"],
    "sea-level": [f"{PAIR} --edge-holes sea | --sea-level -3", "dsm.tif --edge-holes sea | --sea-level -3"],
    "despike": ["spike.tif | --despike"],
    "without": [f"{PAIR} | --without buildings", "dtm.tif | --without trees"],
    "tidy": [f"{PAIR} | --tidy", "dtm.tif | --tidy"],
    "inspect": [f"{PAIR} | --inspect"],
    "bits": [f"{PAIR} | --bits 8", f"{PAIR} --encode terrarium | --bits 16"],
    "range": [f"{PAIR} | --range 1,5", f"{PAIR} --encode terrarium | --range 1,5"],
    "output": [f"{PAIR} | --output out/other.png"],
    "pyramid": [f"{PAIR} | --pyramid"],
    "preset": [f"{PAIR} | --preset {engine}" for engine in ("unreal", "unity", "terrain3d", "blender")],
    "encode": [f"{PAIR} | --encode terrain-rgb"],
    "mask": [f"{PAIR} | --mask"],
    "classes": [f"{PAIR} | --classes"],
    "preview": [f"{PAIR} | --preview out/look-NAME.png"],
    "max-error": [f"{PAIR} | --max-error 0.001"],
    "max-triangles": [f"{PAIR} | --max-triangles 20"],
    "base": [f"{PAIR} | --base 2"],
    "print-size": [f"{PAIR} | --print-size 20"],
    "exaggeration": [f"{PAIR} | --exaggeration 2"],
    "quiet": [f"{PAIR} | --quiet", f"{PAIR} --verbose | --quiet"],
    "verbose": [f"{PAIR} | --verbose"],
    "json": [f"{PAIR} | --json"],
}
LEAVE_THE_RESULT = {"help", "version", "threads"}
TAKE_THE_PLACE_OF_AN_OUTPUT = {"view", "cache"}  # see test_view.py
KINDS = {"one": ("", "a"), "areas": ("--areas sites.csv", "{name}"), "tiles": ("--tile 65", "{x}_{y}")}
RUNS = [("one", "png"), ("one", "tif"), ("one", "glb"), ("areas", "r16"), ("tiles", "png"), ("tiles", "stl")]


@pytest.fixture
def inputs():
    terrain = rasters.hills(100, 100) / 100
    surface = terrain.copy()
    surface[20:40, 20:40] = 30
    surface[:15] += rasters.hills(15, 100)
    surface[55:85] = terrain[55:85] = np.nan
    rasters.write_pair(surface, terrain, cell=1)
    rasters.write("spike.tif", np.pad([[500]], (49, 50)), cell=1)
    rasters.write("rgb.tif", np.full((3, 100, 100), 128), cell=1, dtype="uint8", nodata=None)
    Path("download").mkdir()
    for name in (*PAIR.split(), "rgb.tif"):
        shutil.copy(name, "download")
    Path("sites.csv").write_text(f"name,xmin,ymin,xmax,ymax\na,81000,454900,81100,455000\nb,{BOX}\n")
    Path("other.csv").write_text(f"name,xmin,ymin,xmax,ymax\nc,{BOX}\n")
    line = {"type": "LineString", "coordinates": [[4.3081, 52.0779], [4.3085, 52.0781]]}
    Path("sites.geojson").write_text(json.dumps({"type": "Feature", "geometry": line}))
    plot = {"type": "Polygon", "coordinates": [[*line["coordinates"], [4.3085, 52.0779], [4.3081, 52.0779]]]}
    Path("plot.geojson").write_text(json.dumps({"type": "Feature", "geometry": plot}))
    convert(*PAIR.split(), output="own.png")


@pytest.fixture
def services(town, monkeypatch):
    server = Pdok(town)
    monkeypatch.setenv("HOOGTE_WCS_URL", f"{server.url}/wcs")
    monkeypatch.setenv("HOOGTE_PHOTO_URL", f"{server.url}/wms")
    monkeypatch.setenv("HOOGTE_GEOCODER_URL", f"{server.url}/free")
    yield
    server.shutdown()
    server.server_close()


def substance(path, data):
    """Without the stamp of the settings, which changes whether or not they did anything."""
    if path.suffix == ".png":
        return Image.open("out" / path).tobytes()
    return re.sub(rb'"(job_id|file_crc32|sidecar_crc32)": ?"?\w+', b"", data)


def outcome(words, kind, extension):
    options, name = KINDS[kind]
    words = f"{options} -o out/NAME.{extension} {words}".replace("NAME", name).split()
    result = prep(*(word.replace(",_", ", ") for word in words), status=(0, 1, 2))
    files = {path: substance(path, data) for path, data in contents("out").items()}
    return result, (files, result.stdout, re.sub(r"[\d.]+ s\b", "", result.stderr))


@cache
def fresh_outcome(*run):
    shutil.rmtree("out")
    return outcome(*run)[1]


def test_every_option_has_a_call():
    assert options_of("hoogte-prep") == set(CALLS) | LEAVE_THE_RESULT | TAKE_THE_PLACE_OF_AN_OUTPUT


@pytest.mark.parametrize("option", CALLS)
def test_an_option_has_its_effect_or_says_why_not(inputs, request, option):
    if option in ("download", "source", "minus-source", "download-photo", "photo-source", "place"):
        request.getfixturevalue("services")
    for call in CALLS[option]:
        others, own = call.split("|")
        has_run = False
        for kind, extension in RUNS + [("one", "r16")] * ("--preset" in call):
            if "--areas" in others and kind != "areas":
                continue
            shutil.rmtree("out", ignore_errors=True)
            if option == "resume":
                outcome(others, kind, extension)
            result, given = outcome(others + own, kind, extension)
            has_run |= result.returncode != 1
            if result.returncode == 0 and not re.search(rf"warning: .*--{option}\b", result.stderr):
                assert given != fresh_outcome(others, kind, extension), (call, kind, extension)
        assert has_run, call


@pytest.mark.parametrize(
    "idle, others",
    [
        ("--max-download 5", "-o out/a.png"),
        ("--src-cell-size 2", "-o out/a.png"),
        ("--size 20", "--areas sites.csv -o out/{name}.png"),
        ("--area-crs EPSG:3857", "--areas sites.geojson -o out/{name}.png"),
        ("--bits 16", "-o out/a.tif"),
        ("--quiet", "-v -o out/a.png"),
        ("--resolution 2", "--resolution 4 -o out/a.png"),
    ],
)
def test_an_idle_option_keeps_a_script_working(inputs, idle, others):
    assert "warning" not in prep(*PAIR.split(), *others.split()).stderr
    Path("out").rename("plain")
    assert f"warning: {idle.split()[0]} " in prep(*f"{PAIR} {idle} {others}".split()).stderr
    assert contents("out") == contents("plain")


@pytest.mark.parametrize(
    "program, option, extension",
    [
        (prep, "--output", "png"),
        (prep, "--preview", "png"),
        (viewer, "--screenshot", "png"),
        (viewer, "--html", "html"),
        (viewer, "--elevations", "pfm"),
    ],
)
def test_two_outputs_are_refused(program, option, extension):
    result = program("in.png", option, f"a.{extension}", option, f"b.{extension}", status=2)
    assert f"{option} is given twice" in result.stderr


def test_inputs_add_up_and_the_same_value_may_come_again():
    for name, west in (("a.tif", 81000), ("b.tif", 81005)):
        rasters.write(name, np.ones((10, 10)), west=west)
    result = convert("--dsm", "a.tif", "--dsm", "b.tif", "-o", "out.png", "--mask")
    assert result.heights.shape == (10, 20) and "warning" not in result.stderr


def test_a_preset_keeps_the_box_and_the_cells_that_are_asked_for(inputs):
    area = ["dsm.tif", "--bbox", BOX]
    box = [81010, 454910, 81070, 454950]
    godot = [*area, "--preset", "terrain3d", "-o", "a.r16", "--json", "--pixels"]
    assert "75x50 fits" in prep(*godot, "100x50", status=2).stderr
    assert json.loads(prep(*godot, "75x50").stdout)["bbox"] == box
    blender = convert(*area, "--preset", "blender", "--pixels", "100x50")
    assert blender.box == box and [blender.meta["preset"][name] for name in ("size_x", "size_y")] == [60, 40]
    assert "--tile" in prep(*area, "--preset", "unity", "--resolution", 0.01, "-o", "a.raw", status=2).stderr
