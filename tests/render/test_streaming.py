"""Pyramids, and maps of many tiles. The window's and the page's part are with their other tests."""
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.heightmap import write_heightmap
from support.pictures import elevations, read_elevations, screenshot
from support.programs import ROOT, prep, viewer
from support.pyramid import Pyramid
from support.region import BLOCK, SIDE, SPIRE, at, errors, hills

FIXTURE = ROOT / "tests/fixtures/pyramid-v1"
GROUND = ("--ramp", "plain.png", "--samples", 1)


@pytest.fixture(autouse=True)
def plain_ramp(in_scratch_folder):
    Image.new("RGB", (1, 1), (200, 200, 200)).save("plain.png")


def view(eye, target, size="320x180"):
    return ["--eye", eye, "--look-at", target, "--size", size]


@pytest.mark.parametrize("renderer, name", [("tess", ""), ("trace", "/"), ("strips", "/pyramid.json")])
def test_a_small_pyramid_is_drawn_whole(renderer, name):
    shown = elevations(f"{FIXTURE}{name}", "--top", "--renderer", renderer)
    np.testing.assert_allclose(shown, Pyramid(FIXTURE).read(0), atol=0.01)


def test_a_small_pyramid_looks_like_its_png(town):
    for output in (["-o", "town.png"], ["--pyramid", "-o", "town"]):
        prep(town.tiles, "--bbox", "80850,454700,81300,455150", *output)
    pictures = [screenshot(name, "--size", "320x180", "--samples", 1) for name in ("town.png", "town")]
    assert np.abs(pictures[0] - pictures[1]).mean() < 1


@pytest.mark.parametrize(
    "eye, target",
    [(at(2600, 300, 420), at(2650, 1100, 40)), (at(4400, 2500, 350), at(3800, 2450, 40))],
    ids=["north", "west"],
)
def test_all_levels_are_true_and_meet_without_a_crack(region, eye, target):
    shown = elevations(region.folder, *view(eye, target), "--fov", 38)
    assert np.isfinite(shown).all()
    assert np.quantile(errors(shown, eye, target, 38), 0.998) < 0.05
    traced = elevations(region.folder, *view(eye, target), "--fov", 38, "--renderer", "trace")
    assert np.abs(traced - shown).max() < 0.02


def test_the_hull_hides_nothing_from_an_eye_under_it(region):
    call = [region.folder, "--camera", "walk", *view(at(1530, 1500, 0), at(3000, 3500, 60)), "--fov", 20]
    traced = elevations(*call, "--renderer", "trace")
    assert 0.3 < np.isfinite(traced).mean() < 0.9
    for detail in (0.125, 8):
        shown = elevations(*call, "--detail", detail)
        assert np.isclose(shown, traced, atol=0.05, equal_nan=True).mean() > 0.999


def test_shading_fades_from_one_level_into_the_next():
    """Stripes of a cell, which the next level lacks. That may begin at 966 m, 65 rows from the top."""
    write_heightmap("long.png", np.tile([0.0, 1.0], (40, 34000)))
    eye = (155000 + 30000, 463020, 300)
    call = ["long.png", *view(eye, (eye[0] + 750, eye[1], 0), "9x160"), "--fov", 19, "--ramp", "grey"]
    green = screenshot(*call, "--samples", 1, "--sun", "0,80")[..., 1]
    contrast = np.abs(np.diff(green, axis=0)).mean(axis=1)
    far, middle, near = (contrast[rows].mean() for rows in np.s_[:40, 85:115, 140:])
    assert far < 1 and 0.2 * near < middle < 0.9 * near


def test_classic_draws_a_pyramid_too(region):
    eye, target = at(2600, 300, 420), at(2650, 900, 40)
    shown = elevations(region.folder, *view(eye, target), "--renderer", "classic", "--detail", 0.125)
    assert np.median(errors(shown, eye, target)) < 0.1


@pytest.mark.parametrize("sun", ["252,32", "20,3"])
def test_no_seam_in_light_or_shadow_between_levels(region, sun):
    """At a size that takes full detail further away, the levels meet elsewhere."""
    call = [region.folder, "--eye", at(2600, 300, 420), "--look-at", at(2650, 1100, 40), "--fov", 38]
    coarse = screenshot(*call, *GROUND, "--sun", sun, "--size", "240x135").mean(axis=2)
    fine = screenshot(*call, *GROUND, "--sun", sun, "--size", "720x405").mean(axis=2)[1::3, 1::3]
    assert np.ptp(fine) > 10 and np.quantile(np.abs(coarse - fine), 0.97) < 3
    assert np.quantile(np.abs(np.diff(coarse - fine, axis=0))[10:], 0.99) < 3


@pytest.mark.parametrize("azimuth", [252, 20, 135, 300])
def test_a_long_shadow_crosses_tiles_unchanged(azimuth):
    """The same tower, once in the middle of a tile and once where four meet."""
    pictures = []
    for middle in (256, 512):
        heights = np.zeros((800, 800))
        heights[middle - 40 : middle - 28, middle - 30 : middle - 18] = 40
        heights[middle + 20 : middle + 32, middle + 24 : middle + 36] = 40
        write_heightmap("map.png", heights)
        grey = screenshot("map.png", "--top", *GROUND, "--sun", (azimuth, 10)).mean(axis=2)
        pictures.append(grey[middle - 250 : middle + 250, middle - 250 : middle + 250])
    is_shaded = [grey < 0.93 * np.median(grey) for grey in pictures]
    assert is_shaded[0].sum() > 5000 and np.mean(is_shaded[0] != is_shaded[1]) < 0.05 * is_shaded[0].mean()


def test_a_tower_out_of_sight_casts_a_sharp_shadow(region):
    east, north, side, _ = BLOCK
    eye, target = at(east + 300, north + side / 2, 150), at(east + 300, north + side / 2 + 0.001, 0)
    grey = screenshot(region.folder, *view(eye, target, "101x101"), *GROUND, "--sun", "270,12").mean(axis=2)
    metres_a_pixel = (150 - hills(east + 300, north)) * 2 * np.tan(np.radians(22.5)) / 101
    is_shaded = grey[:, 50] < 0.93 * grey[0, 50]
    assert is_shaded[50] and is_shaded.sum() * metres_a_pixel == pytest.approx(side, abs=2.5)


def test_a_spire_stays_on_the_skyline(region):
    """A pixel there is six times as wide as the spire, and a cell almost three times."""
    east, north, _, top = SPIRE
    call = view(at(east + 4, 100, 120), at(east + 4, north, 120), "61x61")
    shown = elevations(region.folder, *call, "--fov", 16)
    assert np.nanmax(shown) > top - 25


def test_elevations_of_a_large_png_are_exact_and_its_picture_streams():
    rough = np.random.default_rng(1).uniform(0, 0.2, (10, 70000))
    heightmap = write_heightmap("long.png", rough + 20 * np.sin(np.arange(70000) / 5000))
    shown = elevations("long.png", "--top", "--size", "560x2")
    assert np.abs(shown - heightmap.heights[2::5, 62::125]).max() < 0.02
    call = ["long.png", "--top", "--size", "560x2", "--samples", 1, "--ramp", "grey"]
    assert np.abs(screenshot(*call) - screenshot(*call, "--elevations", "a.pfm")).mean() < 8


def test_positions_are_exact_far_from_the_corner():
    bumps = np.random.default_rng(1).uniform(0, 30, (64, 64))
    rasters.write("in/a.tif", bumps, 10000, 600000)
    rasters.write("in/b.tif", bumps, 270000, 310000)
    prep("in", "--height", "surface", "--edge-holes", "outside", "--pyramid", "-o", "far")
    seen = [
        elevations("far", *view((x + 11.3, y - 30.1, 55), (x + 16, y - 16, 15), "120x90"), "--fov", 15)
        for x, y in ((10000, 600000), (270000, 310000))
    ]
    assert np.isfinite(seen).all() and np.quantile(np.abs(seen[0] - seen[1]), 0.99) < 0.02
    above = (270000 + 20.25, 310000 - 10.25)
    below = elevations("far", *view((*above, 99), (*above, 0), "1x1"))
    assert below[0, 0] == pytest.approx(bumps[20, 40], abs=0.02)


def replace(path, data):
    Path(path).unlink()
    Path(path).write_bytes(data)


@pytest.mark.parametrize("fault", ["missing", "cut", "flipped", "another", "with its parent"])
def test_a_bad_tile_shows_the_coarser_one_with_a_warning(region, fault):
    tile = Path(region.copy("region")) / "0/5_7.png"
    data = tile.read_bytes()
    if fault == "cut":
        replace(tile, data[: len(data) // 2])
    elif fault == "flipped":
        replace(tile, data[:2000] + bytes([data[2000] ^ 1]) + data[2001:])
    elif fault == "another":
        replace(tile, Path("region/0/1_1.png").read_bytes())
    else:
        tile.unlink()
    if fault == "with its parent":
        Path("region/1/2_3.png").unlink()
    eye, target = at(2800, 700, 250), at(2800, 850, 40)
    messages = viewer("region", *view(eye, target), "--elevations", "a.pfm").stderr
    assert messages.count("warning: region/0/5_7.png") == 1 and "coarser" in messages
    assert errors(read_elevations("a.pfm"), eye, target).max() < 0.05


def test_a_lost_last_tile_is_made_again_and_a_bad_index_is_refused():
    shutil.copytree(FIXTURE, "map")
    Path("map/2/0_0.png").unlink()
    assert "map/2/0_0.png" in viewer("map", "--top", "--elevations", "a.pfm").stderr
    np.testing.assert_allclose(read_elevations("a.pfm"), Pyramid(FIXTURE).read(0), atol=0.01)
    shutil.rmtree("map/1")
    assert "map/2/0_0.png" in viewer("map", "--elevations", "b.pfm", status=1).stderr
    index = json.loads(Path("map/pyramid.json").read_text())
    Path("map/pyramid.json").write_text(json.dumps({**index, "version": 2}))
    assert "newer" in viewer("map", "--html", "a.html", status=1).stderr


def test_an_output_does_not_replace_a_part_of_the_pyramid():
    shutil.copytree(FIXTURE, "map")
    for output in (["--screenshot", "map/0/0_0.png"], ["--html", "map/pyramid.json"]):
        assert "part of the pyramid" in viewer("map", *output, status=2).stderr


def test_a_stated_range_and_a_drape_hold_for_a_pyramid(region):
    shown = elevations(region.folder, "--top", "--size", "47x47", "--range", "0,1750")
    centres = (np.arange(47) + 0.5) * SIDE / 47
    assert np.median(np.abs(shown - 10 * (hills(centres, centres[::-1, None]) - 15))) < 1
    Image.fromarray(np.array([[[220, 0, 0], [0, 220, 0]]], np.uint8).repeat(32, 1)).save("drape.png")
    call = view(at(4200, 300, 110), at(4200, 300.001, 0), "40x40")
    colours = screenshot(region.folder, *call, "--drape", "drape.png", "--drape-repeat", 400).argmax(axis=2)
    assert colours[20, [2, 37]].tolist() == [0, 1]


def test_the_picture_does_not_depend_on_threads(region):
    call = [region.folder, *view(at(800, 700, 120), at(1100, 1100, 60), "160x90"), "--sun", "30,5"]
    assert np.array_equal(*(screenshot(*call, env={"OMP_NUM_THREADS": count}) for count in "15"))
