"""One loopback server for all services.

/wcs and /wms are MapServer's. /free stands in for the Locatieserver, and /files/ for an object store
over the current folder. A test may put a fault in the place of any reply.
"""
import json
import re
import threading
import time
import zlib
from collections import namedtuple
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

import numpy as np

from support import mapserver, rasters
from support.town import BOX

Request = namedtuple("Request", "path query range time")
PLACES = {"markt, proefstad": ["Markt 1, Proefstad"]}


def exception_report(code, text):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<ows:ExceptionReport version="2.0.1" '
        f'xmlns:ows="http://www.opengis.net/ows/2.0"><ows:Exception exceptionCode="{code}">'
        f"<ows:ExceptionText>{text}</ows:ExceptionText></ows:Exception></ows:ExceptionReport>"
    ).encode()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def reply(self, status, body=b"", length=None, **headers):
        self.send_response(status)
        self.send_header("Content-Length", len(body) if length is None else length)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.close_connection = length is not None
        if self.command != "HEAD":
            self.wfile.write(body)

    def do_GET(self):
        self.url = urlsplit(self.path)
        self.query = parse_qs(self.url.query)
        request = Request(unquote(self.url.path), self.query, self.headers["Range"], time.time())
        self.server.requests.append(request)
        (self.server.next_fault(request) or Handler.serve)(self)

    do_HEAD = do_GET

    def serve(self):
        if self.url.path.startswith("/store/"):  # as AHN's own address does
            self.reply(307, Location=self.path.replace("/store/", "/files/", 1))
        elif self.url.path.startswith("/files/"):
            self.serve_file()
        elif self.url.path == "/free":
            self.serve_place()
        else:
            status, kind, body = mapserver.ask(self.server.mapfile, self.url.query)
            self.reply(status, body, Content_Type=kind)

    def true_body(self, query=None):
        return mapserver.ask(self.server.mapfile, query or self.url.query)[2]

    def file(self):
        return Path(unquote(self.url.path[len("/files/") :]))

    def serve_file(self):
        if not self.file().is_file():
            return self.reply(self.server.missing_status)
        data = self.file().read_bytes()
        tag = f'"{zlib.crc32(data)}"'
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
        if not wanted or not self.server.serves_ranges:
            self.server.bytes_served += len(data) * (self.command != "HEAD")
            return self.reply(200, data, Accept_Ranges="bytes", ETag=tag)
        first, last = int(wanted[1]), min(int(wanted[2]), len(data) - 1)
        self.server.bytes_served += last + 1 - first
        part = f"bytes {first}-{last}/{len(data)}"
        return self.reply(206, data[first : last + 1], Content_Range=part, ETag=tag)

    def serve_place(self):
        if set(self.query) != {"q", "rows", "fl"}:
            return self.reply(400, b"unknown parameter")
        docs = [
            {"type": "adres", "weergavenaam": name, "centroide_rd": "POINT(81070.5 454910.25)"}
            for name in self.server.matches or PLACES.get(self.query["q"][0].lower(), [])
        ]
        return self.reply(200, json.dumps({"response": {"numFound": len(docs), "docs": docs}}).encode())


def colours_at(x, y):
    """Red, green and blue, which tell where they lie."""
    return 120 + 100 * np.array([np.sin(x / 30), np.sin(y / 40), np.cos((x + y) / 50)])


def photo_of(town):
    path = town.folder / "aerial.tif"
    if not path.exists():
        y, x = np.mgrid[BOX[3] - 0.5 : BOX[1] : -1, BOX[0] + 0.5 : BOX[2]]
        rasters.write(path, colours_at(x, y), BOX[0], BOX[3], 1, dtype="uint8", nodata=None)
    return path


def is_for_terrain(request):
    return request.query.get("coverageId") == ["dtm_05m"] and "subset" in request.query


class Pdok(ThreadingHTTPServer):
    """`faults` answer in turn the requests that `is_prone` picks; `standing_fault` answers all."""

    daemon_threads = True

    def __init__(self, town=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.town = town
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.faults, self.standing_fault, self.is_prone = [], [], None, is_for_terrain
        self.matches, self.bytes_served, self.missing_status, self.serves_ranges = None, 0, 404, True
        if town:
            self.serve_town()
        threading.Thread(target=self.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()

    def serve_town(self, extent=None, **options):
        models = {"dsm_05m": "R", "dtm_05m": "M"}
        layers = [mapserver.layer(name, self.town.mosaic(models[name]), extent=extent) for name in models]
        photo = mapserver.layer("Actueel_ortho25", photo_of(self.town))
        self.mapfile = mapserver.mapfile(*layers, photo, **options)

    def handle_error(self, *_):
        pass  # a client that gave up

    def next_fault(self, request):
        return self.faults.pop(0) if self.faults and self.is_prone(request) else self.standing_fault

    def close(self):
        self.shutdown()
        self.server_close()
