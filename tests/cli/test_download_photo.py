"""The aerial photo, from MapServer's WMS on loopback."""
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.pdok import Pdok, colours_at
from support.programs import PATIENCE_S, convert, prep, refusal

CALL = ["dsm.tif", "--download-photo"]


@pytest.fixture
def pdok(town, monkeypatch):
    server = Pdok(town)
    server.is_prone = lambda request: True
    monkeypatch.setenv("HOOGTE_PHOTO_URL", f"{server.url}/wms")
    monkeypatch.setenv("HOOGTE_WCS_URL", f"{server.url}/wcs")
    monkeypatch.setenv("HOOGTE_TIMEOUT_S", str(PATIENCE_S))
    rasters.write("dsm.tif", rasters.hills(100, 100), 81100, 455200)
    yield server
    server.close()


def assert_shows_its_place(result):
    """Returns the size of a pixel."""
    photo = np.array(Image.open(result.meta["photo"]), float)
    rows, columns = (np.mgrid[: photo.shape[0], : photo.shape[1]] + 0.5)[:, ::7, ::7]
    west, south, east, north = result.box
    x, y = west + columns * (east - west) / photo.shape[1], north - rows * (north - south) / photo.shape[0]
    truth = colours_at(*rasters.transform(result.meta["crs"], "EPSG:28992", x, y))
    wrong = abs(np.moveaxis(photo[::7, ::7], 2, 0) - truth)
    assert wrong.mean() < 2 and wrong.max() < 12
    return (east - west) / photo.shape[1]


def boxes_asked(pdok):
    return sorted(tuple(map(float, request.query["BBOX"][0].split(","))) for request in pdok.requests)


def test_heights_and_photo_in_one_call(pdok):
    call = ["--download", "--download-photo", "--bbox", (81300, 455300, 81400, 455400)]
    result = convert(*call)
    assert assert_shows_its_place(result) == 0.25 and "warning" not in result.stderr
    assert "AHN" in result.meta["credit"] and "Beeldmateriaal Nederland" in json.dumps(result.meta)
    pdok.requests.clear()
    assert "skipped" in convert(*call, "--resume").stdout and pdok.requests == []


@pytest.mark.parametrize("crs", ["EPSG:28992", "EPSG:32631"])
def test_pieces_join(pdok, crs):
    rasters.write("dsm.tif", rasters.hills(100, 200), 80950, 455200)
    assert_shows_its_place(convert(*CALL, "--crs", crs))
    assert boxes_asked(pdok) == [(80500, 455000, 81000, 455500), (81000, 455000, 81500, 455500)]


def test_a_coarse_map_gets_coarse_pixels(pdok):
    rasters.write("dsm.tif", rasters.hills(40, 40), 80600, 455400, 20)
    assert assert_shows_its_place(convert(*CALL)) == 2.5
    assert boxes_asked(pdok) == [(80000, 452000, 84000, 456000)]
    assert pdok.requests[0].query["WIDTH"] == ["2000"]


def test_a_service_in_degrees_has_its_latitude_first(pdok):
    source = {"like": "pdok-photo", "crs": "EPSG:4326", "extent": None, "square": 0.002, "cell": 0.000005}
    Path("own.json").write_text(json.dumps({**source, "credit": "Us"}))
    result = convert("dsm.tif", "--photo-source", "own.json")
    assert_shows_its_place(result)
    assert "Us" in json.dumps(result.meta)


def test_mapserver_refuses_with_status_200(pdok):
    pdok.serve_town(max_cells=1000)
    message = refusal(*CALL)
    assert "between 1 and 1000 pixels" in message and "HOOGTE_PHOTO_URL" in message


def test_what_cannot_be_had(pdok):
    rasters.write("bare.tif", np.ones((9, 9)), crs=None)
    assert "--src-crs" in refusal("bare.tif", "--download-photo")
    rasters.write("alps.tif", np.ones((9, 9)), 400000, 5100000, crs="EPSG:32632")
    assert "does not cover" in refusal("alps.tif", "--download-photo")
    rasters.write("wide.tif", np.ones((1000, 1000)), cell=4)
    assert "--max-download" in refusal("wide.tif", "--download-photo", "--max-download", 1)
    assert "cannot download" in prep(*CALL, "--inspect", status=2).stderr
    assert "no photo" in refusal("dsm.tif", "--photo-source", "ahn", status=2)
    assert pdok.requests == []
    rasters.write("abroad.tif", np.ones((9, 9)), 250100, 350100)
    assert "does not cover" in refusal("abroad.tif", "--download-photo")


def test_a_picture_that_is_cut_off_is_fetched_again(pdok):
    pdok.faults = [lambda handler: handler.reply(200, handler.true_body()[:-5000])]
    assert_shows_its_place(convert(*CALL))
    (path,) = Path("cache").rglob("*.jpg")
    path.write_bytes(path.read_bytes()[:-5000])
    assert_shows_its_place(convert(*CALL))
    assert len(pdok.requests) == 3


def test_a_picture_of_another_size_never_enters_the_cache(pdok):
    Image.new("RGB", (100, 100), "red").save("small.jpg")
    pdok.faults = [lambda handler: handler.reply(200, Path("small.jpg").read_bytes())]
    assert "100 x 100 pixels" in refusal(*CALL) and not list(Path("cache").rglob("*.jpg"))
