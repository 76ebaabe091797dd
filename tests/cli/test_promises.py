"""What a release offered keeps working. Add to these lists and fixtures; never take away."""
import re
import shutil

import numpy as np
import pytest

from support import pictures
from support.heightmap import OUTSIDE, WATER
from support.programs import ROOT, convert, json_lines, options_of, prep

FIXTURES = ROOT / "tests/fixtures"
RELEASED_OPTIONS = {
    "hoogte-prep": "dsm dtm download max-download nodata src-crs src-cell-size z-unit decode "
    "bbox center place size "
    "area-crs crs resolution pixels areas tile overlap shard resume height water bits range output "
    "preset encode mask preview max-error max-triangles base print-size threads quiet verbose json",
    "hoogte-viewer": "range cell-size camera eye look-at fov top size renderer detail exaggeration ramp "
    "noise drape "
    "drape-repeat sun wireframe screenshot samples elevations bench moving html",
}
RELEASED_FIELDS = (
    "ok status output format version width height bits min_height_m max_height_m height_kind crs bbox "
    "cell_size_m encoding row_order mask credit heights_id cells sources job_id"
)


def fixture_heights():
    """What tests/fixtures/README.md says that they hold."""
    rows, columns = np.mgrid[:33, :33]
    return -2 + 0.25 * columns + 0.5 * (32 - rows)


@pytest.mark.parametrize("program, page", [("hoogte-prep", "prep.md"), ("hoogte-viewer", "viewer.md")])
def test_options_stay_and_are_in_the_manual(program, page):
    options = options_of(program) - {"help", "version"}
    assert options >= set(RELEASED_OPTIONS[program].split())
    assert options <= set(re.findall(r"--([a-z-]+)", (ROOT / "docs" / page).read_text()))


def test_output_fields_stay():
    [line] = json_lines(prep(FIXTURES / "v1/grey16.png", "-o", "a.png", "--mask", "--json"))
    assert set(line) >= set(RELEASED_FIELDS.split())


@pytest.mark.parametrize(
    "name, step_m",
    [
        ("grey16.png", 0.001),
        ("grey8.png", 0.1),
        ("terrarium.png", 0.005),
        ("terrain-rgb.png", 0.11),
        ("unity.raw", 0.001),
        ("float32.tif", 0.001),
    ],
)
def test_version_1_opens_whole(name, step_m):
    result = convert(FIXTURES / "v1" / name)
    result.assert_equals(fixture_heights(), slack=step_m / 2)
    assert (result.box, result.meta["crs"]) == ([81000, 454934, 81066, 455000], "EPSG:28992")
    if name != "float32.tif":
        assert np.abs(pictures.elevations(FIXTURES / "v1" / name, "--top") - fixture_heights()).max() < step_m


def test_version_1_opens_without_its_sidecar():
    shutil.copy(FIXTURES / "v1/grey16.png", "alone.png")
    convert("alone.png").assert_equals(fixture_heights(), slack=0.001)
    assert np.abs(pictures.elevations("alone.png", "--top") - fixture_heights()).max() < 0.001


def test_version_1_keeps_its_mask():
    mask = convert(FIXTURES / "v1/masked.png").mask
    assert (mask[:, :4] == OUTSIDE).all() and (mask[10:20, 14:24] == WATER).all()
    assert np.array_equal(np.isnan(pictures.elevations(FIXTURES / "v1/masked.png", "--top")), mask == OUTSIDE)
