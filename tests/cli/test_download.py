"""Fetching from a loopback server that speaks PDOK's protocols."""
import os
import time
import zipfile
from email.utils import formatdate
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from support import rasters, services
from support.heightmap import OUTSIDE
from support.pdok import Pdok, exception_report
from support.programs import BUILD, PATIENCE_S, convert, prep, refusal

BOX = (81100, 455100, 81200, 455200)
DOWNLOAD = ["--download", "--bbox", BOX]


@pytest.fixture
def pdok(town, monkeypatch):
    server = Pdok(town)
    monkeypatch.setenv("HOOGTE_WCS_URL", f"{server.url}/wcs")
    monkeypatch.setenv("HOOGTE_GEOCODER_URL", f"{server.url}/free")
    monkeypatch.setenv("HOOGTE_TIMEOUT_S", str(PATIENCE_S))
    yield server
    server.shutdown()
    server.server_close()


def cached():
    return sorted(path.name for path in Path("cache/hoogte").glob("*"))


def assert_is_the_town(result, town):
    expected = town.read("R", result.box) - town.read("M", result.box)
    result.assert_equals(expected, np.isfinite(expected))


def terrain_requests(pdok):
    return [request for request in pdok.requests if request.query.get("coverageId") == ["dtm_05m"]]


@pytest.fixture(scope="session")
def session_environment():
    return dict(os.environ)


def test_every_service_that_the_programs_know_is_closed(session_environment):
    known = set().union(*map(services.variables_in, (BUILD / "bin").glob("hoogte-*")))
    assert "HOOGTE_WCS_URL" in known
    for name in known:
        assert session_environment.get(name, "").startswith("http://127.0.0.1:"), f"{name}: see no_services.h"
    for arguments in (DOWNLOAD, ["--place", "Markt", "--size", 50]):
        message = refusal(*arguments)
        assert "HTTP 403" in message and os.environ["HOOGTE_WCS_URL"] in message


def test_a_place_is_found_and_fetched_in_whole_squares(pdok, town):
    result = convert("--place", "Markt, Proefstad", "--size", 200)
    assert "Markt 1, Proefstad" in result.stderr and "AHN" in result.meta["credit"]
    assert result.box == [80970.5, 454810, 81170.5, 455010.5]
    assert_is_the_town(result, town)
    assert sorted(request.query["subset"] for request in terrain_requests(pdok)) == [
        [f"x({x},{x + 1000})", f"y({y},{y + 1000})"] for x in (80000, 81000) for y in (454000, 455000)
    ]


def test_a_second_run_needs_no_network(pdok):
    arguments = ["--download", "--bbox", (81400, 455100, 82100, 455200)]  # partly past the coverage
    first = convert(*arguments)
    pdok.requests.clear()
    assert np.array_equal(convert(*arguments).samples, first.samples) and OUTSIDE in first.mask
    assert pdok.requests == []


def test_a_cached_square_that_was_cut_off_is_fetched_again(pdok, town):
    convert(*DOWNLOAD)
    path = Path("cache/hoogte") / cached()[1]
    path.write_bytes(path.read_bytes()[:-5000])
    assert_is_the_town(convert(*DOWNLOAD), town)
    assert len(pdok.requests) == 3


def test_a_place_with_local_input_fetches_no_heights(pdok, town):
    convert(town.tiles, "--place", "Markt, Proefstad", "--size", 50)
    assert [request.path for request in pdok.requests] == ["/free"]


def test_no_match_and_the_query_stays_text(pdok):
    assert "no match" in refusal("--place", "'s-Hertogenbosch OR *:* &rows=9 é", "--size", 50)
    assert pdok.requests[0].query["q"] == [r"'s\-Hertogenbosch or \*\:\* \&rows=9 é"]


@pytest.mark.parametrize("body", [b"<html>maintenance</html>", b"{}", b'{"response": {"docs": [{"a": 1}]}}'])
def test_a_senseless_answer_on_a_place(pdok, body):
    pdok.standing_fault = lambda handler: handler.reply(200, body)
    assert "HOOGTE_GEOCODER_URL" in refusal("--place", "Markt", "--size", 50)


def test_a_large_area_is_refused_before_any_request(pdok):
    assert "--max-download 400" in refusal("--download", "--bbox", "80000,440000,100000,460000")
    Path("twins.csv").write_text("name,xmin,ymin,xmax,ymax\n" + "a,0,0,900000,900000\n" * 6)
    twins = prep("--download", "--areas", "twins.csv", "-o", "{name}.png", status=1)
    assert "--max-download 810000 " in twins.stderr
    assert "limit is 1," in refusal("--download", "--bbox", "80900,455100,81100,455200", "--max-download", 1)
    assert pdok.requests == []


def test_the_cell_limit_and_the_extent_error(pdok):
    assert "does not intersect" in refusal("--download", "--bbox", "200000,500000,200100,500100")
    pdok.max_cells = 1000
    assert "MAXSIZE=1000" in refusal(*DOWNLOAD)
    assert cached() == []


@pytest.mark.parametrize(
    "status, body, cause",
    [
        (403, b"no", "HTTP 403"),
        (404, b"no", "HTTP 404"),
        (200, exception_report("NoApplicableCode", "out of memory"), "out of memory"),
        (200, b"<html>log in first</html>", "not a TIFF"),
    ],
)
def test_a_refusal_is_final_and_names_the_variable(pdok, status, body, cause):
    pdok.faults = [lambda handler: handler.reply(status, body)]
    message = refusal(*DOWNLOAD)
    assert cause in message and "HOOGTE_WCS_URL" in message
    assert len(terrain_requests(pdok)) == 1 and not any("dtm" in name for name in cached())


@pytest.mark.parametrize("status, is_date", [(429, False), (503, True)])
def test_retry_after_is_honoured(pdok, town, status, is_date):
    pdok.faults = [
        lambda handler: handler.reply(
            status, Retry_After=formatdate(time.time() + 3, usegmt=True) if is_date else "2"
        )
    ]
    assert_is_the_town(convert(*DOWNLOAD), town)
    first, second = terrain_requests(pdok)
    assert second.time - first.time >= 1.9


def test_retries_are_bounded(pdok):
    pdok.standing_fault = lambda handler: handler.reply(503)
    assert "HTTP 503" in refusal(*DOWNLOAD) and 4 <= len(pdok.requests) <= 8
    pdok.standing_fault = lambda handler: handler.reply(429, Retry_After="86400")
    assert "86400 seconds" in refusal(*DOWNLOAD)


def redirect(handler):
    handler.reply(302, Location=handler.path.replace("/wcs", "/moved"))


def drop_connection(handler):
    body = handler.coverage()[1]
    handler.reply(200, body[: len(body) // 2], length=len(body))


def cut_off_tiff(handler):
    handler.reply(200, handler.coverage()[1][:-100000])


def tiff_that_fails_on_reading(handler):
    body = handler.coverage()[1]
    handler.reply(200, body[:100000] + bytes(20000) + body[120000:])


@pytest.mark.parametrize("fault", [redirect, drop_connection, cut_off_tiff, tiff_that_fails_on_reading])
def test_a_passing_fault_is_survived(pdok, town, fault):
    pdok.faults = [fault]
    assert_is_the_town(convert(*DOWNLOAD), town)
    assert len(terrain_requests(pdok)) == 2


def test_a_stall_is_tried_again_and_then_given_up(pdok):
    def stall(handler):
        handler.reply(200, b"II", length=100000)
        handler.rfile.read(1)  # until the client hangs up

    pdok.standing_fault = stall
    message = refusal("--place", "Markt", "--size", 50, env={"HOOGTE_TIMEOUT_S": "1"})
    assert message.count("timed out (") == 2 and "trying again" in message


def test_a_reply_for_another_square_never_enters_the_cache(pdok):
    pdok.standing_fault = lambda handler: handler.reply(200, pdok.crop("R", (80500, 454500, 80600, 454600)))
    assert "not heights of the square" in refusal(*DOWNLOAD) and cached() == []


def test_a_cog_by_url_is_read_in_ranges(pdok):
    heights = rasters.hills(2500, 2500) + np.random.default_rng(1).normal(0, 0.1, (2500, 2500))
    rasters.write(
        "dsm.tif",
        heights,
        driver="COG",
        options=["COMPRESS=DEFLATE", "LEVEL=1", "PREDICTOR=YES", "BLOCKSIZE=256", "OVERVIEWS=NONE"],
    )
    result = convert(f"{pdok.url}/files/dsm.tif?key=secret", "--bbox", "81000,454950,81050,455000")
    result.assert_equals(heights[:100, :100])
    assert 0 < pdok.bytes_served < Path("dsm.tif").stat().st_size / 4
    assert "secret" not in result.stderr + str(result.meta)
    assert "404" in refusal(f"{pdok.url}/files/missing.tif")


def test_a_zip_by_url(pdok):
    with zipfile.ZipFile("R_30GZ1.zip", "w") as archive:
        archive.write(rasters.write("R_30GZ1.tif", rasters.hills(30, 30)))
    convert(f"{pdok.url}/files/R_30GZ1.zip").assert_equals(rasters.hills(30, 30))


def test_nothing_else_touches_the_network(pdok):
    gdal.BuildVRT("dsm.vrt", [rasters.write("a.tif", np.ones((9, 9)))])
    text = Path("dsm.vrt").read_text()
    for remote in (f"/vsicurl/{pdok.url}/files/a.tif", f"{pdok.url}/files/a.tif"):
        Path("dsm.vrt").write_text(text.replace('"1">a.tif', f'"0">{remote}'))
        assert "dsm.vrt" in refusal("dsm.vrt")
    refusal("a.tif", "--crs", f"{pdok.url}/files/crs", status=2)
    prep("a.tif", "--crs", "EPSG:32631", "-o", "out.png")
    assert pdok.requests == []
