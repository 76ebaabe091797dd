"""Fetching from MapServer on loopback, with faults put in its place, and reading by URL."""
import json
import os
import time
import zipfile
from email.utils import formatdate
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from support import mapserver, rasters, services
from support.heightmap import MEASURED, OUTSIDE
from support.pdok import Pdok, exception_report, is_for_terrain
from support.programs import BUILD, PATIENCE_S, convert, prep, refusal

BOX = (81300, 455300, 81400, 455400)  # with all that is around it in one square
DOWNLOAD = ["--download", "--bbox", BOX]


@pytest.fixture
def pdok(town, monkeypatch):
    server = Pdok(town)
    monkeypatch.setenv("HOOGTE_WCS_URL", f"{server.url}/wcs")
    monkeypatch.setenv("HOOGTE_GEOCODER_URL", f"{server.url}/free")
    monkeypatch.setenv("HOOGTE_TIMEOUT_S", str(PATIENCE_S))
    yield server
    server.close()


def cached():
    return sorted(path.name for path in Path("cache/hoogte").glob("*"))


def assert_is_the_town(result, town):
    expected = town.read("R", result.box) - town.read("M", result.box)
    result.assert_equals(expected, np.isfinite(expected))


def terrain_requests(pdok):
    return [request for request in pdok.requests if is_for_terrain(request)]


def asked_boxes(pdok):
    subsets = ([text[2:-1].split(",") for text in each.query["subset"]] for each in terrain_requests(pdok))
    return sorted(tuple(map(float, (x[0], y[0], x[1], y[1]))) for x, y in subsets)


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
    assert "warning" not in result.stderr and "passed over" not in result.stderr
    assert asked_boxes(pdok) == [  # the town covers a quarter of each
        (x, y, x + 500, y + 500) for x in (80500, 81000) for y in (454500, 455000)
    ]


def test_heights_do_not_depend_on_where_the_squares_end(pdok, town):
    area = ["--bbox", (81000, 454880, 81120, 455000), "--range", "0,200"]
    result = convert("--download", *area, "--max-download", 1)
    assert np.array_equal(result.samples, convert(town.tiles, *area).samples)
    assert (result.mask != MEASURED).mean() > 0.2
    areas = sorted((box[2] - box[0]) * (box[3] - box[1]) for box in asked_boxes(pdok))
    assert len(areas) == 4 and sum(areas[:3]) < 500 * 500  # only strips of the squares around it


def test_the_area_does_without_its_surroundings(pdok, town):
    pdok.is_prone = lambda request: "x(80" in str(request.query)
    pdok.faults = [lambda handler: handler.reply(400)] * 9
    result = convert("--download", "--bbox", (81000, 455300, 81100, 455400))
    assert_is_the_town(result, town)
    assert "warning: cannot download dsm_05m at 80000,455000: HTTP 400" in result.stderr


@pytest.mark.parametrize("shape", [["--crs", "EPSG:3857"], ["--preset", "unreal"]])
def test_all_that_the_output_shows_is_fetched(pdok, shape):
    assert OUTSIDE not in convert("--download", "--bbox", (80990, 454600, 81000, 455400), *shape).mask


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
    assert sum("subset" in request.query for request in pdok.requests) == 3


def test_the_cache_of_the_first_release_still_serves(pdok, town):
    for name, prefix in (("dsm", "R"), ("dtm", "M")):
        part = town.read(prefix, (81000, 455000, 81500, 455500))
        rasters.write(f"cache/hoogte/ahn_{name}_05m_81000_455000.tif", part, north=455500)
    assert_is_the_town(convert(*DOWNLOAD), town)
    assert pdok.requests == []


def test_a_square_that_only_touches_the_extent_is_not_asked_for(pdok, town):
    pdok.serve_town(extent=(80500, 455000, 81000, 455500))
    touching = "service=WCS&version=2.0.1&request=GetCoverage&coverageId=dsm_05m&format=image/tiff"
    assert mapserver.ask(pdok.mapfile, f"{touching}&subset=x(81000,82000)&subset=y(455000,456000)")[0] == 400
    result = convert("--download", "--bbox", (80950, 454950, 81050, 455050))
    assert (result.mask == OUTSIDE).mean() == 0.75 and asked_boxes(pdok) == [(80500, 455000, 81000, 455500)]


def test_an_extent_between_cells_does_not_stretch_them(pdok, town):
    pdok.serve_town(extent=(81100.2, 455100.2, 81450.2, 455450.2))
    assert_is_the_town(convert(*DOWNLOAD), town)


def test_a_square_without_heights_is_outside(pdok, town):
    pdok.serve_town(extent=(81300, 455200, 82200, 455500))
    result = convert("--download", "--bbox", (81400, 455300, 82100, 455400))
    assert (result.mask[:, 1200:] == OUTSIDE).all() and "the sea" in result.stderr
    assert "abroad, or in open water" in refusal("--download", "--bbox", (82050, 455300, 82100, 455400))


def test_zeros_are_holes_where_mapserver_tags_no_nodata(pdok, town):
    pdok.serve_town(tags_nodata=False)
    truth = town.read("R", BOX) - town.read("M", BOX)
    for _ in ("downloaded", "cached"):
        result = convert(*DOWNLOAD)
        assert "warning: AHN came without a nodata tag" in result.stderr
        assert np.isnan(truth).any() and (result.mask[np.isnan(truth)] != MEASURED).all()
        result.assert_equals(truth, result.mask == MEASURED)


def test_a_service_that_describes_nothing_will_do(pdok, town):
    pdok.is_prone = lambda request: request.query["request"] == ["DescribeCoverage"]
    pdok.faults = [lambda handler: handler.reply(500)] * 4
    assert_is_the_town(convert(*DOWNLOAD), town)
    assert asked_boxes(pdok) == [(81000, 455000, 82000, 456000)]
    assert "does not intersect" in refusal("--download", "--bbox", "200000,500000,200100,500100")


def test_a_service_in_degrees_has_its_latitude_first(pdok):
    heights = rasters.hills(200, 300)
    rasters.write("dem.tif", heights, 10, 60.2, 0.001, "EPSG:4326")
    pdok.mapfile = mapserver.mapfile(mapserver.layer("dem", "dem.tif", "epsg:4326"))
    source = {"kind": "wcs", "address": f"{pdok.url}/wcs?key=secret", "crs": "EPSG:4326", "credit": "Us"}
    Path("own.json").write_text(json.dumps({**source, "square": 0.1, "cell": 0.001, "terrain": "dem"}))
    result = convert("--source", "own.json", "--bbox", "10.05,60.05,10.25,60.15", "--crs", "EPSG:4326")
    result.assert_equals(heights[50:150, 50:250])
    assert (result.meta["credit"], result.meta["height_kind"]) == ("Us", "terrain")
    assert all(request.query["key"] == ["secret"] for request in pdok.requests)


def test_a_place_with_local_input_fetches_no_heights(pdok, town):
    convert(town.tiles, "--place", "Markt, Proefstad", "--size", 50)
    assert [request.path for request in pdok.requests] == ["/free"]


def test_no_match_and_the_query_stays_text(pdok):
    assert "no match" in refusal("--place", "'s-Hertogenbosch OR *:* &rows=9 é", "--size", 50)
    assert pdok.requests[0].query["q"] == [r"'s\-Hertogenbosch or \*\:\* \&rows=9 é"]


def test_a_place_that_reads_otherwise_gets_a_warning(pdok):
    rasters.write("dsm.tif", np.ones((9, 9)), 81068, 454912)
    for text, name, is_meant in [
        ("binnenhof den haag", "Binnenhof, 's-Gravenhage", True),
        ("Burg. de Vlugtlaan 5a, 1063BG", "Burgemeester De Vlugtlaan 5A, 1063 BG Amsterdam", True),
        ("Langevoorhout, Nederland", "Lange Voorhout, Den Haag", True),
        ("Kerk str, Sudwest Fryslan", "Kerkstraat, Súdwest-Fryslân", True),
        ("Binenhof, Den Haag", "Binckhorst, Den Haag", False),
        ("Dam, Amsterdam", "Damrak, Amsterdam", False),
        ("Markt 1, Delft", "Markt 11, Delft", False),
        ("Markt, Deflt", "Markt, Gouda", False),
    ]:
        pdok.matches = [name, "Markt, Delft"]
        messages = convert("dsm.tif", "--place", text, "--size", 2).stderr
        assert ("warning" not in messages) == is_meant, text
        assert is_meant or "the other matches are 'Markt, Delft'" in messages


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
    assert "at least 2250000 square" in refusal("--download", "--bbox", "0,0,1500000,1500000")
    assert pdok.requests == []


def test_the_cell_limit_and_the_extent_error(pdok):
    assert "covers 80500,454500,81500,455500" in refusal("--download", "--bbox", "4.3,52.0,4.4,52.1")
    pdok.serve_town(max_cells=500)
    assert "MAXSIZE=500" in refusal(*DOWNLOAD)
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
    body = handler.true_body()
    handler.reply(200, body[: len(body) // 2], length=len(body))


def cut_off_tiff(handler):
    handler.reply(200, handler.true_body()[:-100000])


def tiff_that_fails_on_reading(handler):
    body = handler.true_body()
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


def drip(handler):
    handler.reply(200, b"II", length=100000)
    for _ in range(PATIENCE_S * 10):  # until the client hangs up
        time.sleep(0.1)
        handler.wfile.write(b".")


def test_a_reply_that_drips_is_given_up(pdok):
    pdok.standing_fault = drip
    assert "timed out" in refusal("--place", "Markt", "--size", 50, env={"HOOGTE_TIMEOUT_S": "1"})


@pytest.mark.parametrize("spared", [0, 1, 2])
def test_an_input_that_stalls_is_given_up(pdok, spared):
    rasters.write("dsm.tif", rasters.hills(600, 600))
    pdok.is_prone = lambda request: True
    pdok.faults, pdok.standing_fault = [None] * spared, lambda handler: handler.rfile.read(1)
    message = refusal(f"{pdok.url}/files/dsm.tif", env={"HOOGTE_TIMEOUT_S": "1"})
    assert ("stalled" in message or "too slow" in message) and "damaged" not in message


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"west": 80500}, "not heights of the square"),
        ({"cell": 0.499}, "cells of 0.499 x 0.499"),
        ({"crs": "EPSG:32631"}, "in EPSG:32631"),
        ({"values": np.ones((1000, 999))}, "999 x 1000 cells"),
        ({"west": 81010}, "from 81010,455500"),
        ({"dtype": "uint8", "nodata": None}, "of type Byte"),
    ],
)
def test_a_reply_on_other_cells_never_enters_the_cache(pdok, change, cause):
    rasters.write("reply.tif", **{"values": np.ones((1000, 1000)), "north": 455500, **change})
    pdok.faults = [lambda handler: handler.reply(200, Path("reply.tif").read_bytes())]
    assert cause in refusal(*DOWNLOAD) and not any("dtm" in name for name in cached())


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
