"""The style `model`, against the shapes that its maps were made from."""
import numpy as np
import pytest

from support.pictures import elevations, screenshot
from support.programs import prep, viewer
from support.scenery import BRIDGE, BUILDING, GROUND, TREE, WATER, X, Y
from support.scenery import places, turned, write_scenery, write_street

MODEL = ("--style", "model")
SMALL = ("--size", "120x90")


def from_above(path, pixels, *options):
    return elevations(path, "--top", "--size", f"{pixels}x{pixels}", *options)


def looking(eye, target, fov=45):
    eye, target = np.add([eye, target], (X, Y, 0)).tolist()
    return "--eye", eye, "--look-at", target, "--fov", fov


def seen_at(eye, target, *options):
    """The heights in a narrow view."""
    return elevations("map.png", *looking(eye, target, 1), "--size", "9x9", *options)


def block(east, north, degrees):
    """The height of a house with a pitched roof, and how far inside its walls a point is."""
    along, across = turned(east, north, degrees)
    inset = np.minimum(12 - abs(along), 7 - abs(across))
    return np.where(inset > 0, 15 - 0.6 * abs(across), 0), inset


@pytest.mark.parametrize("degrees, points", [(27, 1), (27, 5), (3, 5), (45, 5), (71, 1)])
def test_walls_are_upright_and_straight(degrees, points):
    """A cell is the mean of so many points a side."""
    heights = block(*places(40, 80 * points), degrees)[0].reshape(80, points, 80, points).mean(axis=(1, 3))
    write_scenery("map.png", heights, np.where(heights > 2, BUILDING, GROUND))
    truth, inset = block(*places(40, 800), degrees)
    is_near = (abs(inset) > 0.15) & (abs(inset) < 1)
    model, survey = (abs(from_above("map.png", 800, *style) - truth) < 0.25 for style in (MODEL, ()))
    print(f"right near a wall: model {model[is_near].mean():.2%}, survey {survey[is_near].mean():.2%}")
    assert model[is_near].mean() > 0.99 and survey[is_near].mean() < 0.9
    assert model[abs(inset) > 1].mean() > 0.9999


def test_a_wall_and_a_crown_run_on_across_tiles():
    east, north = places(280, 560)
    along, across = turned(east - 116, north + 116, 27)  # where four tiles meet
    is_roof, is_tree = (abs(along) < 20) & (abs(across) < 6), np.hypot(east - 116, north) < 6
    heights = 10.0 * is_roof + is_tree * (16 - np.hypot(east - 116, north))
    write_scenery("map.png", heights, np.select([is_roof, is_tree], [BUILDING, TREE], GROUND))
    shown = from_above("map.png", 1120, *MODEL)
    east, north = places(280, 1120)
    along, across = turned(east - 116, north + 116, 27)
    inset = np.minimum(20 - abs(along), 6 - abs(across))
    assert np.abs(shown - 10 * (inset > 0))[(abs(inset) > 0.25) & (north < -50)].max() < 0.05
    halves = [shown[(np.hypot(east - 116, north) < 4) & (side * (east - 116) > 0)].mean() for side in (1, -1)]
    assert halves[0] == pytest.approx(halves[1], abs=0.6) and halves[0] > 12


def test_a_tree_has_its_place_height_and_spread():
    heightmap = write_street("map.png")
    east, north = places(64, 256)
    shown = from_above("map.png", 256, *MODEL)
    is_crown = (shown > 3) & (abs(north) < 12) & (east < 5)
    assert np.hypot(east[is_crown].mean() + 10, north[is_crown].mean()) < 0.5
    assert np.sqrt(is_crown.sum() / 16 / np.pi) == pytest.approx(5, abs=0.6)
    assert shown[is_crown].max() == pytest.approx(heightmap.heights[40:90].max(), abs=0.6)


def test_one_sees_and_walks_under_a_tree():
    write_street("map.png")
    beside_the_trunk = (-12, -12, 1.7), (-12, 10, 0)
    assert np.abs(seen_at(*beside_the_trunk, *MODEL)).max() < 0.01 and seen_at(*beside_the_trunk).min() > 0.5
    level = elevations("map.png", *looking((-10, -12, 1.7), (-10, 0, 1), 0.3), "--size", "200x3", *MODEL)[1]
    assert 0 < np.mean(level > 0.8) < 0.2, "a trunk, and no more"
    upward = ("--camera", "walk", *looking((-12, 0, 0), (-12, 0.1, 30)), *SMALL)
    assert 3 < np.nanmedian(elevations("map.png", *upward, *MODEL)) < 9


def test_a_forest_stays_a_canopy_on_its_slope():
    east, north = places(100, 200)
    is_forest = np.maximum(abs(east), abs(north)) < 40
    canopy = 20 + 2 * np.sin(east) * np.sin(north)
    heights = 100 + 0.2 * east + is_forest * canopy
    write_scenery("map.png", heights, np.where(is_forest, TREE, GROUND), height_kind="surface")
    above = from_above("map.png", 200, *MODEL) - 100 - 0.2 * east
    assert np.mean(above[is_forest] > 12) > 0.9 and np.abs(above[abs(north) > 45]).max() < 0.1


def test_clutter_goes_and_boats_bridges_and_quays_stay():
    write_street("map.png")
    shown = from_above("map.png", 128, *MODEL)
    spots = [(-10, -20), (12, 20), (17, -18), (15, 0)]
    car, water, boat, deck = (shown[64 - 2 * y, 64 + 2 * x] for x, y in spots)
    assert abs(car) < 0.01 and -1 < water < -0.5 and boat - water == pytest.approx(1.8, abs=0.1) and deck > 1
    assert np.abs(np.diff(shown[64, 70:])).max() < 0.3, "the bridge meets both streets"
    assert np.median(seen_at((13, -10, 0), (13, 20, water), *MODEL)) == pytest.approx(water, abs=0.01)


def test_a_viaduct_stands_on_piers():
    _, north = places(64, 128)
    write_scenery("map.png", 7.0 * (abs(north) < 7), np.where(abs(north) < 7, BRIDGE, GROUND))
    level = elevations("map.png", *looking((0, -30, 3), (0, 0, 3), 0.3), "--size", "600x3", *MODEL)[1]
    assert 0.02 < np.mean(level > 2) < 0.3


def test_a_branch_over_a_roof_is_no_spire():
    east, north = places(40, 80)
    heights = np.where(east < 0, 4.0, 12.0 * (np.hypot(east - 3, north) < 3))
    heights[40, [10, 35]] = 12
    write_scenery("map.png", heights, np.select([east < 0, heights > 0], [BUILDING, TREE], GROUND))
    assert from_above("map.png", 80, *MODEL)[40, [10, 35]] == pytest.approx([12, 4], abs=0.1)


def test_the_smallest_and_flattest_maps_are_whole():
    is_house = places(8, 16)[0] > 1
    write_scenery("map.png", 5.0 * is_house, np.where(is_house, BUILDING, WATER))
    assert np.abs(from_above("map.png", 16, *MODEL)[:, :8] + 0.9).max() < 0.01
    write_scenery("map.png", np.zeros((12, 12)), np.full((12, 12), GROUND))
    assert np.ptp(screenshot("map.png", "--size", "90x90", "--samples", 2)[40:50, 40:50, 1]) < 8


def ground_light(*options, sun="270,45"):
    grey = screenshot("map.png", "--top", "--sun", sun, "--size", "256x256", *options).mean(axis=2)
    return lambda east, north: grey[128 - 4 * north - 3 : 128 - 4 * north + 3, 128 + 4 * east]


def test_a_crown_casts_its_shadow_and_the_sun_shines_under_it():
    write_street("map.png")
    light = ground_light("--samples", 9, sun="0,25")
    assert light(-10, -19).mean() < 0.8 * light(-28, -19).mean()
    light = ground_light("--samples", 9, sun="180,20")
    assert light(-12, 6).mean() > 0.85 * light(-28, 6).mean()


def test_shadows_soften_with_distance_and_the_sky_is_that_in_sight():
    east, north = places(64, 128)
    is_tower = (abs(east + 28) < 3) & (north < 0)
    write_scenery("map.png", 50.0 * is_tower, np.where(is_tower, BUILDING, GROUND))
    grey = screenshot("map.png", "--top", "--sun", "270,30", "--size", "256x256", "--samples", 33)
    grey = grey.mean(axis=2)

    def penumbra(column):
        shares = (grey[112:144, column] - grey[144, column]) / (grey[112, column] - grey[144, column])
        return np.sum((shares > 0.2) & (shares < 0.8))

    assert penumbra(40) <= 1 and penumbra(240) >= 4
    assert grey[200, 30] < 0.9 * grey[200, 90] < 0.9 * grey[200, 240], "more sky, further from the wall"


def test_it_is_the_default_with_classes_but_not_for_elevations():
    heightmap = write_street("map.png")
    view = ("map.png", *SMALL, "--samples", 1)
    assert np.array_equal(screenshot(*view), screenshot(*view, *MODEL))
    assert not np.array_equal(screenshot(*view), screenshot(*view, "--style", "survey"))
    assert np.abs(from_above("map.png", 128) - heightmap.heights).max() < 0.01
    tess, trace = (from_above("map.png", 99, *MODEL, "--renderer", name) for name in ("tess", "trace"))
    assert np.mean(abs(tess - trace) < 0.01) > 0.995
    assert "tess or trace" in viewer(*view, *MODEL, "--renderer", "classic", status=2).stderr


def test_a_pyramid_shows_the_same_model(town):
    area = (town.tiles, "--bbox", "80850,454750,81150,455050")
    prep(*area, "-o", "map.png")
    prep(*area, "--pyramid", "-o", "city")
    view = ("--eye", "81000,454800,40", "--look-at", "81020,454870,0", "--size", "200x150", *MODEL)
    single, streamed = elevations("map.png", *view), elevations("city", *view)
    assert np.mean(np.isclose(single, streamed, atol=0.1, equal_nan=True)) > 0.97
