"""A loopback stand-in for PDOK's two services, and a file server that honours ranges."""
import json
import re
import threading
import time
from collections import namedtuple
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from osgeo import gdal

from support import rasters
from support.town import BOX

Request = namedtuple("Request", "path query range time")
PLACES = {"markt, proefstad": ("Markt 1, Proefstad", "POINT(81070.5 454910.25)")}


def exception_report(code, text):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<ows:ExceptionReport version="2.0.1" '
        f'xmlns:ows="http://www.opengis.net/ows/2.0"><ows:Exception exceptionCode="{code}">'
        f"<ows:ExceptionText>{text}</ows:ExceptionText></ows:Exception></ows:ExceptionReport>"
    ).encode()


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def reply(self, status, body=b"", length=None, **headers):
        self.send_response(status)
        self.send_header("Content-Length", len(body) if length is None else length)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        self.query = parse_qs(url.query)
        server.requests.append(Request(url.path, self.query, self.headers["Range"], time.time()))
        if url.path.startswith("/files/"):
            return self.serve_file(Path(url.path[len("/files/") :]))
        fault = server.next_fault(self.query)
        if fault:
            return fault(self)
        return self.serve_place() if url.path == "/free" else self.reply(*self.coverage())

    do_HEAD = do_GET

    def serve_file(self, path):
        if not path.is_file():
            return self.reply(404)
        data = path.read_bytes()
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
        if not wanted:
            return self.reply(200, data, Accept_Ranges="bytes")
        first, last = int(wanted[1]), min(int(wanted[2]), len(data) - 1)
        self.server.bytes_served += last + 1 - first
        return self.reply(206, data[first : last + 1], Content_Range=f"bytes {first}-{last}/{len(data)}")

    def serve_place(self):
        if set(self.query) != {"q", "rows", "fl"}:
            return self.reply(400, b"unknown parameter")
        match = PLACES.get(self.query["q"][0].lower())
        docs = [{"type": "adres", "weergavenaam": match[0], "centroide_rd": match[1]}] if match else []
        return self.reply(200, json.dumps({"response": {"numFound": len(docs), "docs": docs}}).encode())

    def coverage(self):
        query = self.query
        fixed = {
            "service": ["WCS"],
            "version": ["2.0.1"],
            "request": ["GetCoverage"],
            "format": ["image/tiff"],
        }
        prefix = {"dsm_05m": "R", "dtm_05m": "M"}.get(query.get("coverageId", [""])[0])
        if not prefix or any(query.get(name) != value for name, value in fixed.items()):
            return 400, exception_report("InvalidParameterValue", "Invalid request")
        axes = {text[0]: [float(number) for number in text[2:-1].split(",")] for text in query["subset"]}
        (west, east), (south, north) = axes["x"], axes["y"]
        if max(east - west, north - south) > self.server.max_cells / 2:
            return 400, exception_report(
                "NoApplicableCode",
                "Raster size out of range, width and height of "
                f"resulting coverage must be no more than MAXSIZE={self.server.max_cells}.",
            )
        part = (max(west, BOX[0]), max(south, BOX[1]), min(east, BOX[2]), min(north, BOX[3]))
        if part[0] >= part[2] or part[1] >= part[3]:
            return 400, exception_report(
                "ExtentError", "Image extent does not intersect with desired region."
            )
        return 200, self.server.crop(prefix, part)


class Pdok(ThreadingHTTPServer):
    """`faults` answer the requests for terrain in turn; `standing_fault` answers all requests."""

    daemon_threads = True
    crops = {}

    def __init__(self, town):
        super().__init__(("127.0.0.1", 0), Handler)
        self.town, self.lock = town, threading.Lock()
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.faults, self.standing_fault = [], [], None
        self.max_cells, self.bytes_served = 4000, 0
        threading.Thread(target=self.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()

    def handle_error(self, *_):
        pass  # a client that gave up

    def next_fault(self, query):
        is_terrain = query.get("coverageId") == ["dtm_05m"]
        return self.faults.pop(0) if self.faults and is_terrain else self.standing_fault

    def crop(self, prefix, box):
        with self.lock:
            if (prefix, box) not in self.crops:
                path = self.town.folder / "reply.tif"
                rasters.write(
                    path,
                    self.town.read(prefix, box),
                    box[0],
                    box[3],
                    options=["COMPRESS=DEFLATE", "PREDICTOR=3", "ZLEVEL=1"],
                )
                self.crops[prefix, box] = path.read_bytes()
                gdal.Unlink(str(path))
            return self.crops[prefix, box]
