"""The viewer on what only prep can read."""
import json
import os
import re
import shlex
import shutil
import subprocess
import zipfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageGrab

from support import rasters
from support.pictures import elevations
from support.programs import BUILD, PATIENCE_S, environment, json_lines, prep, started, viewer

HEIGHTS = rasters.hills(40, 60)
ODD = "-é 'a\" $(touch x);.tif"


def write_tiles():
    return [
        rasters.write(f"tiles/{i}.tif", HEIGHTS[:, 30 * i:][:, :30], rasters.WEST + 15 * i) for i in (0, 1)
    ]


def page_field(name, page="a.html"):
    return json.JSONDecoder().raw_decode(re.split(f'"{name}": *', Path(page).read_text())[1])[0]


def views():
    return {path: path.stat().st_mtime_ns for path in Path("cache/hoogte/views").glob("*/*")}


@pytest.mark.parametrize(
    "inputs, title",
    [(["tiles/"], "tiles"), (["tiles/0.tif", "tiles/1.tif"], "0.tif and 1 more"), (["a.zip"], "a.zip"),
     ([ODD], ODD)],
)
def test_it_opens_under_its_own_name_and_is_made_once(inputs, title):
    with zipfile.ZipFile("a.zip", "w") as archive:
        for tile in write_tiles():
            archive.write(tile)
    rasters.write(ODD, HEIGHTS)
    viewer("--html", "a.html", "--", *inputs)
    made = views()
    shown = elevations(*(f"./{name}" for name in inputs), "--top")
    assert np.abs(shown - HEIGHTS).max() < 0.01 and page_field("title") == title
    assert made and views() == made and not Path("x").exists()


def test_a_large_map_streams_and_its_page_does_not_need_the_cache():
    rasters.write("far/a.tif", HEIGHTS)
    rasters.write("far/b.tif", HEIGHTS, rasters.WEST + 2600, rasters.NORTH - 2600)
    viewer("far", "--html", "a.html")
    assert page_field("pyramid")["address"] == "a-tiles/" and Path("a-tiles/pyramid.json").exists()
    assert not views()
    assert np.nanmax(elevations("far", "--top", "--size", "600x600")) > HEIGHTS.min()
    assert list(Path("cache").rglob("pyramid.json"))


@pytest.mark.parametrize("pattern", ["download", "download/*"])
def test_a_photo_beside_the_heights_is_used(pattern):
    rasters.write("download/dsm_20190516.tif", HEIGHTS)
    for name, colour in (("ortho_20190516", (200, 30, 30)), ("ortho_20210101", (30, 200, 30))):
        pixels = np.broadcast_to(np.reshape(colour, (3, 1, 1)), (3, 40, 60))
        rasters.write(f"download/{name}.tif", pixels, dtype="uint8", nodata=None)
    if pattern == "download":
        rasters.write("download/dsm_20180601.tif", HEIGHTS)
        rasters.write("download/ortho_20180601.tif", pixels, dtype="uint8", nodata=None)
        rasters.write("download/hillshade_20190516.tif", pixels, dtype="uint8", nodata=None)
        Image.new("RGB", (9, 9)).save("download/holiday.jpg")
    output = json_lines(prep("--cache", "--json", *Path().glob(pattern)))[-1]["output"]
    assert np.abs(np.array(Image.open(f"{output}.photo.jpg"), int) - (200, 30, 30)).max() < 5


def test_each_of_many_pictures_is_judged_by_its_own_content():
    rasters.write("download/dsm.tif", HEIGHTS)
    reds = np.arange(20, 240, 11)
    for i, red in enumerate(reds):
        pixels = np.zeros((3, 40, 60))
        pixels[:, 2 * i : 2 * i + 2] = np.reshape((red, red, red + 5), (3, 1, 1))
        rasters.write(f"download/{i:02}_ortho.tif", pixels, dtype="uint8", nodata=None)
        Image.new("RGB", (9, 9), "red").save(f"download/{i:02}_holiday.jpg")
    prep("download", "--find-photos", "-o", "a.png")
    photo = np.array(Image.open("a.png.photo.jpg"), int)
    assert np.abs(photo[:, 30, 0] - np.repeat(reds, 2)).max() < 6


def test_failures_say_what_to_do():
    Path("bad.tif").write_text("<html>not found</html>")
    message = viewer("bad.tif", "--screenshot", "a.png", status=1).stderr
    assert "hoogte-prep: error: bad.tif" in message and "hoogte-prep --view bad.tif" in message
    assert "an input" in viewer(*write_tiles(), "--html", "tiles/1.tif", status=2).stderr
    shutil.copy(BUILD / "bin/hoogte-viewer", ".")
    call, env = ["./hoogte-viewer", "tiles", "--html", "a.html"], environment("hoogte-viewer", PATH="/none")
    result = subprocess.run(call, env=env, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.returncode == 1 and re.search("tiles: .*hoogte-prep.*install it", result.stderr)


@contextmanager
def window(display, program, *arguments):
    env = {"DISPLAY": display.name, "ASAN_OPTIONS": "exitcode=99:detect_leaks=0"}
    with started(program, *arguments, env=env, stdout=subprocess.PIPE, text=True) as process:
        yield process
        display.send("key ctrl+q")
        assert process.wait(PATIENCE_S) == 0


def test_the_window_names_the_input(display):
    with window(display, "hoogte-viewer", *write_tiles(), "--size", "160x120") as process:
        display.focus_on("0.tif.and.1.more")
        display.send("key p")
        assert shlex.split(process.stdout.readline())[1:4] == ["tiles/0.tif", "tiles/1.tif", "--eye"]


def test_prep_opens_the_window(display):
    write_tiles()
    with window(display, "hoogte-prep", "tiles", "--view"):
        display.focus_on("tiles.png")


def test_the_window_shows_progress_and_closes_while_prep_works(display):
    shutil.copy(BUILD / "bin/hoogte-viewer", ".")
    Path("hoogte-prep").write_text("#!/bin/sh\necho $$ > pid; echo '{\"progress\":0.5}'; exec sleep 900\n")
    Path("hoogte-prep").chmod(0o755)
    call = ["./hoogte-viewer", *write_tiles(), "--size", "400x200"]
    with subprocess.Popen(call, env=environment("hoogte-viewer", DISPLAY=display.name)) as process:
        try:
            display.focus_on("^Hoogte$")
            for _ in range(10 * PATIENCE_S):
                is_bar = (np.array(ImageGrab.grab(xdisplay=display.name)) == (255, 204, 64)).all(axis=2)
                if is_bar.any():
                    break
                display.send("sleep 0.1")
            assert is_bar.sum(axis=1).max() == 130
            display.send("key Escape")
            assert process.wait(PATIENCE_S) == 0
        finally:
            process.kill()
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)
