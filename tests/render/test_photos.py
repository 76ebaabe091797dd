"""A map's own photo, in both styles."""
from pathlib import Path

import numpy as np
import pytest

from support import rasters
from support.pictures import screenshot
from support.programs import prep, viewer
from support.scenery import X, Y, write_street

BLUE = np.reshape([30, 60, 220], (3, 1, 1))


def blueness(pixels):
    return np.mean(pixels[..., 2] - pixels[..., 0])


def write_map(*output):
    """A blue photo covers all but the southern quarter."""
    write_street("street.png")
    pixels = np.broadcast_to(BLUE, (3, 192, 256))
    rasters.write("air.tif", pixels, west=X - 32, north=Y + 32, cell=0.25, dtype="uint8", nodata=None)
    prep("street.png", "--photo", "air.tif", *output)


@pytest.mark.parametrize("style", ["model", "survey"])
@pytest.mark.parametrize("output", [("-o", "map.png"), ("--pyramid", "-o", "map")])
def test_it_lies_on_ground_and_roofs_tints_crowns_and_spares_walls(style, output):
    write_map(*output)
    view = (output[-1], "--style", style, "--samples", 1, "--sun", "180,50")
    photo, plain = (screenshot(*view, "--top", *more) for more in ((), ("--ramp", "city")))
    ground, roof, crown = np.s_[50:70, 4:12], np.s_[26:30, 30:50], np.s_[60:68, 40:48]
    assert blueness(photo[ground]) > 100 and blueness(photo[roof]) > 100
    assert blueness(photo[crown]) > blueness(plain[crown]) + 30
    assert np.abs(photo - plain)[110:, :30].max() < 2, "where it has no cover"
    at_the_wall = ("--eye", (X - 12, Y + 8, 3), "--look-at", (X - 12, Y + 15, 3), "--fov", 20)
    assert abs(blueness(screenshot(*view, *at_the_wall, "--size", "30x30"))) < 40


@pytest.mark.parametrize(
    "output, photo", [(("-o", "map.png"), "map.png"), (("--pyramid", "-o", "map"), "map/0/0_0.png")]
)
def test_a_damaged_one_is_left_out_with_a_warning(output, photo):
    write_map(*output)
    Path(f"{photo}.photo.jpg").write_bytes(b"not found")
    result = viewer(output[-1], "--size", "32x32", "--samples", 1, "--screenshot", "view.png")
    assert f"{photo}.photo.jpg" in result.stderr and "without the photo" in result.stderr
