"""Debian's MapServer, the software behind PDOK's WCS and WMS, run as a CGI program."""
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from support.rasters import FLT_MAX

PATIENCE_S = 600


def layer(name, path, crs="epsg:28992", extent=None, cell=0.5):
    """`extent` is the one that it states, which may be larger than the file's."""
    stated = (
        f'METADATA "wcs_extent" "{" ".join(map(str, extent))}" "wcs_resolution" "{cell} {cell}"\n'
        '"wcs_bandcount" "1" "wcs_imagemode" "FLOAT32" END'
        if extent
        else ""
    )
    return (
        f'LAYER NAME "{name}" TYPE RASTER STATUS ON DATA "{Path(path).absolute()}"\n'
        f'PROJECTION "init={crs}" END {stated} END\n'
    )


def mapfile(*layers, max_cells=4000, tags_nodata=True):
    null = f'FORMATOPTION "NULLVALUE={FLT_MAX!r}"' if tags_nodata else ""
    return f"""MAP NAME "test" MAXSIZE {max_cells} EXTENT 0 300000 300000 625000
        PROJECTION "init=epsg:28992" END
        OUTPUTFORMAT NAME "GEOTIFF" DRIVER "GDAL/GTiff" MIMETYPE "image/tiff" IMAGEMODE FLOAT32
          FORMATOPTION "COMPRESS=DEFLATE" FORMATOPTION "PREDICTOR=3" FORMATOPTION "ZLEVEL=1" {null} END
        OUTPUTFORMAT NAME "jpeg" DRIVER "AGG/JPEG" MIMETYPE "image/jpeg" FORMATOPTION "QUALITY=90" END
        WEB METADATA "ows_enable_request" "*" "ows_srs" "EPSG:28992 EPSG:4326"
          "ows_onlineresource" "http://127.0.0.1/" END END
        {"".join(layers)} END"""


@cache
def ask(text, query):
    """The status, content type and body that MapServer gives with that mapfile."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test.map").write_text(text)
        Path(folder, "test.conf").write_text(
            f'CONFIG ENV MS_MAPFILE "{folder}/test.map" MS_MAP_NO_PATH "1" END END'
        )
        environment = {"MAPSERVER_CONFIG_FILE": f"{folder}/test.conf", "REQUEST_METHOD": "GET"}
        output = subprocess.run(
            ["/usr/lib/cgi-bin/mapserv"],
            env={**environment, "QUERY_STRING": query},
            capture_output=True,
            timeout=PATIENCE_S,
        ).stdout
    head, _, body = output.partition(b"\r\n\r\n")
    headers = dict(line.split(": ", 1) for line in head.decode().splitlines())
    return int(headers.get("Status", "200").split()[0]), headers["Content-Type"], body
