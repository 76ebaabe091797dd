"""Nothing is lost or half written, whatever happens; and past a limit comes a quick refusal."""
import contextlib
import json
import os
import pty
import resource
import signal
import struct
import subprocess
import threading
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.disk import small_disk
from support.programs import IS_SANITIZED, PATIENCE_S, contents, prep, refusal, run, started, viewer

NOISE = np.random.default_rng(1).uniform(0, 30, (700, 700))


def capped():
    """The CPU cap is no speed target: an unchecked size would take hours."""
    resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE_S // 2, PATIENCE_S // 2))
    if not IS_SANITIZED:  # which reserves terabytes
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))


@pytest.mark.parametrize(
    "arguments",
    [
        "dsm.tif -o dsm.tif",
        "in -o in/../in/dsm.tif",
        "dsm.tif -o link.tif",
        "old.png -o old.png",
        "old.png -o a.png --preview old.png",
        "dsm.tif -o a.png --preview ./a.png",
    ],
)
def test_an_output_that_is_an_input_is_refused(arguments):
    rasters.write("in/dsm.tif", np.ones((4, 4)))
    prep(rasters.write("dsm.tif", np.ones((4, 4))), "-o", "old.png")
    os.symlink("dsm.tif", "link.tif")
    before = contents(".")
    assert "output" in prep(*arguments.split(), status=2).stderr
    assert contents(".") == before


def test_the_viewer_does_not_write_over_its_input():
    prep(rasters.write("dsm.tif", np.ones((4, 4))), "-o", "map.png")
    assert "also an input" in viewer("map.png", "--screenshot", "./map.png", status=2).stderr


def test_companions_of_the_old_output_go_with_it():
    prep(rasters.write("dsm.tif", np.ones((4, 4))), "-o", "out/a.png", "--mask")
    prep("dsm.tif", "-o", "out/a.png")
    assert not Path("out/a.png.mask.png").exists()


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.r16", "a.stl", "a.obj", "a.glb"])
def test_a_write_that_fails_keeps_the_old_output(name):
    prep(rasters.write("small.tif", np.ones((4, 4))), "-o", f"out/{name}")
    before = contents("out")
    result = prep(
        rasters.write("large.tif", NOISE[:300, :300]),
        "-o",
        f"out/{name}",
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000)),
    )
    assert f"out/{name}: cannot write" in result.stderr and contents("out") == before


def test_a_full_disk_keeps_the_old_output():
    prep(rasters.write("small.tif", np.ones((4, 4))), "-o", "out/a.png")
    before = contents("out")
    result = prep(rasters.write("large.tif", NOISE), "-o", "out/a.png", prefix=small_disk(200000), status=1)
    assert "No space left" in result.stderr and contents("out") == before


def test_ctrl_c_stops_a_long_job_and_leaves_nothing():
    Path("dsm.vrt").write_text(
        '<VRTDataset rasterXSize="200000" rasterYSize="200000"><SRS>EPSG:28992</SRS>'
        '<GeoTransform>0, 1, 0, 500000, 0, -1</GeoTransform><VRTRasterBand dataType="Float32"/></VRTDataset>'
    )
    terminal, other_end = pty.openpty()
    with started("hoogte-prep", "dsm.vrt", "--resolution", 200, "-o", "out/a.png", stderr=other_end) as job:
        os.close(other_end)
        with open(terminal, errors="replace") as lines:
            assert any(" left" in line for line in lines)  # the bar: it is at work
            job.send_signal(signal.SIGINT)
            assert job.wait(PATIENCE_S) == -signal.SIGINT and contents("out") == {}


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_bar_shows_on_a_terminal_only(is_terminal):
    arguments = [rasters.write("dsm.tif", NOISE[:320, :320]), "--tile", 16, "--json", "-o", "{x}_{y}.png"]
    reader, writer = pty.openpty() if is_terminal else os.pipe()
    with started("hoogte-prep", *arguments, stdout=subprocess.PIPE, stderr=writer) as job:
        os.close(writer)
        # Its lines outgrow the pipe, so on any machine it lasts long enough for a bar.
        job.stdout.readline()
        time.sleep(0.5)
        drain = threading.Thread(target=job.stdout.read)
        drain.start()
        shown = b""
        with contextlib.suppress(OSError):  # how a terminal says that it has ended
            for part in iter(lambda: os.read(reader, 4096), b""):
                shown += part
        drain.join()
        assert job.wait(PATIENCE_S) == 0 and (b" left" in shown) == is_terminal
    os.close(reader)


def png_that_claims(width, height):
    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    Path("claim.png").write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 16, 0, 0, 0, 0))
        + chunk(b"IDAT", zlib.compress(bytes(99)))
        + chunk(b"IEND", b"")
    )
    return "claim.png"


def test_a_map_too_large_for_a_page_is_refused_unread():
    with open(png_that_claims(13000, 13000), "ab") as file:
        file.write(bytes(400000))  # as long as so many cells can be, but none of them can be read
    assert "150 million" in viewer("claim.png", "--html", "a.html", status=1).stderr


@pytest.mark.parametrize("side, cause", [(100000, "limit"), (20000, "claim.png")])
def test_a_tiny_png_that_claims_to_be_huge(side, cause):
    assert cause in refusal(png_that_claims(side, side), "--threads", 2, preexec_fn=capped)
    assert "claim.png" in viewer("claim.png", "--html", "a.html", status=1, preexec_fn=capped).stderr


@pytest.mark.parametrize(
    "arguments, status, cause",
    [
        ("--bbox 0,0,1e7,1e7", 1, "limit"),
        ("--center 81000,455000 --size 1e9", 1, "limit"),
        ("--download --bbox 0,0,1e7,1e7", 1, "--max-download"),
        ("--download --bbox 0,0,1.5e6,1.5e6", 1, "at least 2250000 square kilometres"),
        ("--download --bbox 0,0,1e6,1e6", 1, "--max-download 1000000 lifts it"),
        ("--resolution 1e-9", 2, "limits"),
        ("--resolution 0.0001", 1, "limit"),
        ("--pixels 900000", 1, "limit"),
        ("--bbox nan,0,1,1", 2, "numbers"),
        ("--center inf,1 --size 5", 2, "numbers"),
        ("--bbox 0,0,1e300,1", 2, "limit"),
        ("--threads 1e9", 2, "1024"),
    ],
)
def test_sizes_past_the_limits(arguments, status, cause):
    rasters.write("dsm.tif", NOISE)
    assert cause in refusal("dsm.tif", "--threads", 2, *arguments.split(), status=status, preexec_fn=capped)


def test_too_many_tiles_areas_or_folders():
    options = {"status": 1, "preexec_fn": capped}
    inputs = [rasters.write("dsm.tif", NOISE), "--threads", 2]
    assert (
        "limit" in prep(*inputs, "--bbox", "0,0,1e6,1e6", "--tile", 16, "-o", "{x}_{y}.png", **options).stderr
    )
    Path("many.csv").write_text("name,xmin,ymin,xmax,ymax\n" + "a,1,2,3,4\n" * 1000001)
    assert "of 1000000" in prep(*inputs, "--areas", "many.csv", "-o", "{name}.png", **options).stderr
    Path("d/" * 20).mkdir(parents=True)
    assert "limit" in refusal("d")


@pytest.mark.parametrize(
    "program, output", [("hoogte-prep", ["-o", "b.png"]), ("hoogte-viewer", ["--html", "b.html"])]
)
@pytest.mark.parametrize(
    "sidecar, cause",
    [("[" * 100000, "too deep"), (json.dumps({"a": "b" * 5000000}), "limit")],
    ids=["deep", "large"],
)
def test_sidecars_past_the_limits(program, output, sidecar, cause):
    Image.new("L", (4, 4)).save("a.png")
    Path("a.png.json").write_text(sidecar)
    message = run(program, "a.png", *output, status=1, preexec_fn=capped).stderr
    assert "a.png.json" in message and cause in message
