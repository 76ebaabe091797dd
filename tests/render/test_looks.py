"""Light, colour and drapes."""
import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.heightmap import OUTSIDE, WATER, write_heightmap
from support.pictures import read_elevations, screenshot
from support.programs import viewer

X, Y = 155000, 463000


def write_tower(height_m=30, size=300):
    heights = np.zeros((size, size))
    heights[size // 2 - 5 : size // 2 + 5, size // 2 - 5 : size // 2 + 5] = height_m
    write_heightmap("map.png", heights)
    Image.new("RGB", (1, 1), (200, 200, 200)).save("plain.png")


@pytest.mark.parametrize(
    "azimuth, altitude, exaggeration", [(270, 30, 1), (180, 45, 2), (20, 15, 1), (120, 25, 1)]
)
def test_a_shadow_has_the_length_and_direction_of_the_sun(azimuth, altitude, exaggeration):
    write_tower()
    grey = screenshot(
        "map.png",
        "--top",
        "--ramp",
        "plain.png",
        "--sun",
        (azimuth, altitude),
        "--exaggeration",
        exaggeration,
    ).mean(axis=2)
    away = -np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    distances = np.arange(10, 145, 0.25)
    profile = grey[(150 - distances * away[1]).astype(int), (150 + distances * away[0]).astype(int)]
    end_m = distances[np.nonzero(profile < 0.88 * profile[-1])[0].max()]
    assert end_m == pytest.approx(
        4.5 / np.abs(away).max() + 30 * exaggeration / np.tan(np.radians(altitude)), abs=2.5
    )


def test_the_foot_of_a_wall_gets_less_sky():
    write_tower()
    grey = screenshot("map.png", "--top", "--ramp", "plain.png", "--sun", "0,0").mean(axis=2)
    assert grey[150, 157] < 0.9 * grey[150, 280]


def test_a_wall_across_the_grid_is_no_comb():
    rows, columns = np.mgrid[:200, :200]
    write_heightmap("map.png", 20.0 * (rows < 70 + 0.3 * columns), cell=0.5)
    grey = screenshot(
        "map.png",
        "--eye",
        (X + 40, Y + 10, 10),
        "--look-at",
        (X + 50, Y + 50, 10),
        "--size",
        "200x100",
        "--fov",
        15,
        "--sun",
        "240,30",
    ).mean(axis=2)
    assert np.ptp(grey[50]) < 0.08 * grey[50].mean()


def test_edges_are_smooth_at_rest():
    write_tower()

    def shades_on_the_plinth(*options):
        blue = screenshot("map.png", "--ramp", "plain.png", "--size", "200x150", *options)[..., 2]
        lower_edge = blue[105:, 60:140]
        return np.sum((lower_edge > 90) & (lower_edge < 130))

    assert shades_on_the_plinth() > 40 and shades_on_the_plinth("--samples", 1) > 10


def slope_colours(*options):
    write_heightmap("map.png", np.tile(np.linspace(0, 1, 256), (64, 1)), cell=100)
    return screenshot("map.png", "--top", "--sun", "0,60", *options)


def test_ramps_follow_elevation():
    for name in ("grey", "even"):
        assert (np.diff(slope_colours("--ramp", name)[32, ::16] @ [0.21, 0.72, 0.07]) > 0).all()
    assert np.abs(slope_colours("--ramp", "city") - slope_colours("--ramp", "terrain")).mean() > 10
    Image.fromarray(np.array([[[255, 0, 0], [0, 255, 0], [0, 0, 255]]], np.uint8)).save("own.png")
    assert slope_colours("--ramp", "own.png")[32, [1, 128, 254]].argmax(axis=1).tolist() == [0, 1, 2]


def test_noise_breaks_up_bands_coherently():
    change = (slope_colours("--ramp", "grey", "--noise", 1) - slope_colours("--ramp", "grey"))[..., 1]
    assert change.std() > 3 and np.abs(np.diff(change, axis=0)).mean() < change.std() / 4


def test_water_looks_like_water():
    mask = np.zeros((80, 80))
    mask[:, 40:] = WATER
    write_heightmap("map.png", np.zeros((80, 80)), mask=mask)
    picture = screenshot("map.png", "--top")
    assert picture[40, 60, 2] > 1.5 * picture[40, 60, 0] and picture[40, 20, 2] < 1.1 * picture[40, 20, 0]


def write_classed(codes, heights):
    Image.fromarray(codes.astype(np.uint8), "P").save("map.png.classes.png", bits=8)
    write_heightmap("map.png", heights, cell=0.5, classes="map.png.classes.png")


def is_green(picture):
    return picture[..., 1] > 1.05 * np.maximum(picture[..., 0], picture[..., 2])


def test_classes_decide_the_colours_and_without_one_it_guesses():
    """Blocks from west to east: rough ones and smooth ones, each with a class."""
    blocks = [(5, 0), (6, 9), (0, 9), (0, 0), (6, 0), (17, 0), (1, 0)]
    codes, heights = np.full((60, 60 * len(blocks) + 60), 2), np.zeros((60, 60 * len(blocks) + 60))
    for i, (code, roughness) in enumerate(blocks):
        codes[:, 60 * i : 60 * i + 60] = code if code == 0 else 2
        codes[10:50, 60 * i + 10 : 60 * i + 50] = code
        pits = np.random.default_rng(i).uniform(0, roughness, (40, 40))
        heights[10:50, 60 * i + 10 : 60 * i + 50] = 12 - pits
    codes[:, -50:] = 9
    write_classed(codes, heights)
    picture = screenshot("map.png", "--top", "--sun", "0,60")
    tops = [picture[15:45, 60 * i + 15 : 60 * i + 45] for i in range(len(blocks) + 1)]
    assert [round(is_green(top).mean(), 1) for top in tops[:-1]] == [1, 0, 1, 0, 0, 0, 0]
    house, bridge, other, water = (top[..., 0].mean() / top[..., 2].mean() for top in tops[4:])
    assert house > 1.5 and 0.9 < bridge < 1.15 and 0.85 < other < 1.15 and water < 0.7
    assert not is_green(screenshot("map.png", "--top", "--ramp", "grey")).any()


def test_a_tree_against_a_house_leaves_the_facade_alone():
    codes, heights = np.full((80, 80), 2), np.zeros((80, 80))
    codes[:40], heights[:40] = 6, 20
    codes[40:50, 30:50], heights[40:50, 30:50] = 5, 8
    write_classed(codes, heights)
    call = ["map.png", "--eye", (X + 20, Y - 40, 12), "--look-at", (X + 20, Y + 20, 10), "--size", "200x200"]
    green = is_green(screenshot(*call, "--fov", 25, "--elevations", "a.pfm"))
    shown = read_elevations("a.pfm")
    assert green[(shown > 1) & (shown < 7)].mean() > 0.2 and not green[shown > 8.5].any()


@pytest.mark.parametrize("name", ["drape.png", "drape.jpg"])
def test_a_drape_lies_north_up_or_repeats(name):
    write_heightmap("map.png", np.zeros((128, 128)))
    quarters = np.array([[[220, 0, 0], [0, 220, 0]], [[0, 0, 220], [0, 220, 0]]], np.uint8)
    Image.fromarray(quarters.repeat(32, 0).repeat(32, 1)).save(name)
    colours = screenshot("map.png", "--top", "--drape", name).argmax(axis=2)
    assert colours[32::64, 32::64].tolist() == [[0, 1], [2, 1]]
    colours = screenshot("map.png", "--top", "--drape", name, "--drape-repeat", 64).argmax(axis=2)
    assert colours[16::32, 16::32].tolist() == [[0, 1, 0, 1], [2, 1, 2, 1]] * 2


@pytest.mark.parametrize("renderer, details", [("tess", (0.5, 4)), ("classic", (0.125, 0.5))])
def test_the_wireframe_shows_the_real_tessellation(renderer, details):
    write_heightmap("map.png", 3 * rasters.hills(256, 256))
    options = ["map.png", "--size", "400x300", "--renderer", renderer, "--samples", 1]
    lined = [
        np.mean(
            screenshot(*options, "--detail", detail, "--wireframe").sum(axis=2)
            < screenshot(*options, "--detail", detail).sum(axis=2) - 40
        )
        for detail in details
    ]
    assert 0.005 < lined[0] < lined[1] / 1.5


def test_the_plinth_follows_the_outline_of_the_data():
    mask = np.full((100, 100), OUTSIDE)
    mask[20:80, 20:80] = 0
    write_heightmap("map.png", rasters.hills(100, 100), mask=mask)
    is_dark = screenshot("map.png", "--size", "400x300").max(axis=2) < 75
    assert is_dark.any(axis=0).sum() > 120


def test_an_eye_far_from_the_map_gets_the_extent():
    write_tower()
    result = viewer("map.png", "--eye", "4.9,52.4,100", "--size", "32x32", "--screenshot", "view.png")
    assert f"covers {X},{Y}," in result.stderr
