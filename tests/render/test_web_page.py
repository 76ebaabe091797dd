"""The page as a file; test_web_browser.py runs it."""
import base64
import json
import re
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.heightmap import write_heightmap
from support.programs import ROOT, convert, viewer


def page_data():
    return json.loads(
        re.search(r'type="application/json">(.*?)</script>', Path("map.html").read_text(), re.S)[1]
    )


@pytest.mark.parametrize("bits", [8, 16])
def test_the_page_is_little_more_than_its_png(town, bits):
    convert(town.tiles, "--bits", bits)
    Image.open("out.png").save("out.png", optimize=True)
    viewer("out.png", "--html", "map.html")
    assert Path("map.html").stat().st_size <= 1.5 * Path("out.png").stat().st_size + 200000


def test_it_holds_the_desktop_shaders_and_the_mask():
    mask = np.arange(12).reshape(3, 4) % 3
    write_heightmap("map.png", rasters.hills(3, 4), mask=mask)
    viewer("map.png", "--html", "map.html")
    data = page_data()
    for name in ("trace.glsl", "surface.glsl", "sky.glsl"):
        assert (ROOT / "shaders" / name).read_text().split('.glsl"')[-1] in data["shaders"]["shade.frag"]
    assert list(zlib.decompress(base64.b64decode(data["cells"]["kinds"]))) == [
        4 if mark == 2 else 0 for mark in mask.ravel()
    ]
