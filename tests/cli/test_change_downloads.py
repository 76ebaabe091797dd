"""--minus and --minus-source with AHN's versions from a loopback store."""
import numpy as np
from test_sources import ONE, ahn, ahn_path, names_asked, publish, store  # noqa: F401

from support import rasters
from support.programs import convert, refusal


def test_each_kind_of_height_between_two_versions(ahn):  # noqa: F811
    publish(5, 81000, 7)
    publish(3, 81000, 4)
    for more, expected in (("", 5), ("--height terrain", 2), ("--height above-ground", 3)):
        result = convert("--source", "ahn", "--minus-source", "ahn3", "--bbox", ONE, *more.split())
        result.assert_equals(np.full((2, 2), expected))
        assert result.meta["surveys"] == ["AHN3", "AHN5"] and "in both" not in result.stderr
    same = convert("--source", "ahn", "--minus-source", "ahn5", "--bbox", ONE)
    assert "warning: --minus: AHN5 is in both surveys" in same.stderr


def test_a_coarse_output_shows_no_change_along_walls(ahn):  # noqa: F811
    heights = np.pad(np.full((40, 40), 20.0), 80)
    for letter in "RM":
        values = heights * (letter == "R")
        rasters.write(ahn_path(4, letter, 81000), values, 81000, 456000)
        rasters.write(ahn_path(4, letter, 81000, "5m"), values[::10, ::10], 81000, 456000, 5)
    later = rasters.write("dsm.tif", heights, 81000, 456000)
    convert(later, "--minus-source", "ahn4", "--resolution", 5).assert_equals(np.zeros((20, 20)))
    coarse = convert(later, "--minus", ahn_path(4, "R", 81000, "5m"), "--resolution", 5)
    assert "edges of roofs" in coarse.stderr
    ahn.requests.clear()
    convert(ahn_path(4, "R", 81000, "5m"), "--minus-source", "ahn4").assert_equals(np.zeros((20, 20)))
    assert "AHN4_R5_081000_455000.TIF" in names_asked(ahn)


def test_the_unit_of_a_file_is_not_that_of_a_download(ahn):  # noqa: F811
    publish(5, 81000, 2)
    own = rasters.write("dsm.tif", np.full((2, 1), 600), ONE[0], ONE[3], 10)
    call = ["--z-unit", "cm", "--bbox", ONE, "--height", "surface"]
    convert(own, "--source", "ahn5", *call).assert_equals([[6, 7]] * 2)
    assert convert("--source", "ahn5", "--minus", own, *call).meta["max_height_m"] == 1
    assert convert(own, "--minus-source", "ahn5", *call).meta["max_height_m"] == -1
    convert("--source", "ahn5", *call).assert_equals(np.full((2, 2), 0.07))


def test_a_source_without_the_model_is_not_asked(store):  # noqa: F811
    later = rasters.write("dtm.tif", np.ones((9, 9)))
    assert "GLO-30 has none" in refusal(later, "--minus-source", "copernicus", status=2)
    assert store.requests == []
