"""Classes, against the sample town's true ones and against scenes that are drawn here."""
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support import rasters
from support.heightmap import BRIDGE, BUILDING, GROUND, NO_CLASS, OPEN_WATER, OTHER, TREE, WATER
from support.heightmap import chunks_of, inner_labels
from support.meshes import normals_of, over_cells, read_stl
from support.programs import convert, json_lines, prep

CENTRE = (80850, 454700, 81250, 455100)
DUNES = (80540, 454600, 80700, 455400)


def classify(*arguments, **options):
    return convert(*arguments, "--classes", **options)


def share(classes, truth, code):
    return np.mean(classes[truth == code] == code)


def inside(mask, cells=1):
    for _ in range(cells):
        mask = mask & np.roll(mask, 1, 0) & np.roll(mask, -1, 0) & np.roll(mask, 1, 1) & np.roll(mask, -1, 1)
    return mask


def models(town, form, box=CENTRE):
    surface, terrain = town.read("R", box), town.read("M", box)
    place = {"west": box[0], "north": box[3]}
    if form == "alone":
        return [rasters.write("dsm.tif", surface, **place)]
    return rasters.write_pair(surface, town.read("terrain", box) if form == "filled" else terrain, **place)


@pytest.mark.parametrize("form", ["pair", "filled", "alone"])
def test_the_town(town, form):
    classes, truth = classify(*models(town, form)).classes, town.read("classes", CENTRE)
    assert share(classes, truth, BUILDING) > 0.99 and share(classes, truth, TREE) > 0.97
    assert share(classes, truth, OPEN_WATER) > 0.97
    assert share(classes, np.where(np.isnan(town.read("R", CENTRE)), NO_CLASS, truth), GROUND) > 0.995
    assert np.mean(classes[(truth == BRIDGE) | (truth == OTHER)] == BUILDING) < 0.01
    assert np.mean(classes[truth == BUILDING] == TREE) < 0.002
    if form != "alone":
        assert share(classes, truth, BRIDGE) > 0.7 and share(classes, truth, OTHER) > 0.7


def test_dunes_are_ground_without_a_terrain(town):
    assert share(classify(*models(town, "alone", DUNES)).classes, town.read("classes", DUNES), GROUND) > 0.99


@pytest.mark.parametrize("factor, least", [(2, 0.93), (4, 0.8)])
@pytest.mark.parametrize("rule", [np.fmax.reduce, np.nanmean], ids=["highest", "mean"])
@pytest.mark.filterwarnings("ignore:Mean of empty")
def test_larger_cells(town, factor, least, rule):
    def squares(prefix):
        cells = town.read(prefix, CENTRE)
        side = len(cells) // factor
        return cells.reshape(side, factor, side, factor).swapaxes(1, 2).reshape(side, side, -1)

    pair = rasters.write_pair(rule(squares("R"), axis=2), np.nanmean(squares("M"), axis=2), cell=factor / 2)
    truth = squares("classes")
    truth = np.where((truth == truth[..., :1]).all(axis=2), truth[..., 0], NO_CLASS)
    classes = classify(*pair).classes
    assert share(classes, truth, BUILDING) > least and share(classes, truth, TREE) > least


def test_finer_cells(town):
    box, cells = (81070, 454960, 81150, 455040), np.ones((4, 4))
    surface, terrain, truth = (np.kron(town.read(name, box), cells) for name in ("R", "M", "classes"))
    result = classify(*rasters.write_pair(surface, terrain, cell=0.125), "--without", "other")
    assert share(result.classes, truth, BUILDING) > 0.98 and share(result.classes, truth, TREE) > 0.95


def test_coarse_cells_and_a_terrain_tell_only_ground_and_water(town):
    coarse = rasters.write_pair(town.read("R")[::10, ::10], town.read("M")[::10, ::10], cell=5)
    for arguments in (coarse, [town.tiles, "--bbox", CENTRE, "--height", "terrain"]):
        result = classify(*arguments, "--without", "trees")
        assert set(np.unique(result.classes)) == {GROUND, OPEN_WATER}
        assert "--without has no effect" in result.stderr


@pytest.mark.parametrize("more", [[], ["--height", "surface", "--tidy"], ["--without", "trees,bridges"]])
@pytest.mark.parametrize("pattern", ["*.tif", "R_*.tif"])
def test_neither_the_box_nor_the_threads_show(town, pattern, more):
    files = [*sorted(town.tiles.glob(pattern)), "--range", "-5,200", *more]
    whole = classify(*files, "--bbox", CENTRE, "--threads", 3, output="whole.png")
    box = (81003, 454803, 81141.5, 454950)
    part = classify(*files, "--bbox", box, "--threads", 1)
    assert (part.classes == whole.classes[whole.window(box)]).all()
    assert (part.samples == whole.samples[whole.window(box)]).all()


def level_land(rows, columns):
    return 1 + np.random.default_rng(5).normal(0, 0.01, (rows, columns))


def test_a_long_viaduct_is_a_bridge_and_the_hall_beside_it_a_building():
    terrain = level_land(120, 1500)
    surface, x = terrain.copy(), np.arange(1500)
    surface[20:44] += np.clip((x - 20) * 0.03, 0, 7)
    terrain[20:44, :100] = surface[20:44, :100]
    surface[28:33, 900:925] += 3.5  # a lorry
    surface[60:110, 700:1400] += 7
    terrain[20:44, 100:] = terrain[60:110, 700:1400] = np.nan
    classes = classify(*rasters.write_pair(surface, terrain)).classes
    assert (classes[20:44, 150:] == BRIDGE).all() and (classes[60:110, 700:1400] == BUILDING).all()
    lowered = convert("dsm.tif", "dtm.tif", "--height", "surface", "--without", "bridges").heights
    assert np.abs(lowered[20:44, 200:] - 1).max() < 0.2


@pytest.mark.parametrize("has_terrain", [True, False])
def test_ships_are_no_houses(has_terrain):
    terrain = level_land(250, 250)
    surface = terrain.copy()
    surface[100:220] = np.nan
    surface[[99, 220]] = -0.5
    ships, house = [np.s_[100:116, 20:110], np.s_[160:184, 40:200]], np.s_[70:99, 140:220]
    surface[ships[0]], surface[ships[1]], surface[house] = 3.5, 9, 12
    terrain[100:220] = terrain[house] = np.nan
    pair = rasters.write_pair(surface, terrain, west=80870, north=455040)
    result = classify(*pair[:4 if has_terrain else 2], "--height", "surface")
    assert all((result.classes[ship] == OTHER).all() for ship in ships)
    assert (result.classes[house] == BUILDING).all()
    bare = classify(*pair[:4 if has_terrain else 2], "--height", "surface", "--without", "other")
    assert all((bare.mask[ship] == WATER).all() for ship in ships)
    assert np.ptp(bare.heights[100:220]) < 0.01


@pytest.mark.parametrize("has_terrain", [True, False])
def test_a_house_on_a_mountain(has_terrain):
    y, x = np.mgrid[:600, :600] / 2
    terrain = 1500 + 0.3 * x + 25 * np.sin(x / 50) * np.cos(y / 70)
    surface = terrain + 0.25 * np.hypot(*np.gradient(terrain, 0.5))  # the highest point of each cell
    house = np.s_[300:324, 200:230]
    surface[house] = terrain[house].max() + 5
    classes = classify(*rasters.write_pair(surface, terrain)[:4 if has_terrain else 2]).classes
    assert (classes[house] == BUILDING).all()
    classes[house] = GROUND
    assert np.mean(classes == GROUND) > 0.99


@pytest.mark.parametrize("slope", [0.35, 1.7])
def test_a_bare_slope_is_ground_and_stays_as_it_is(slope):
    heights = slope * np.mgrid[:300, :400][1] / 2 + level_land(300, 400)
    result = classify(rasters.write("dsm.tif", heights), "--tidy", "--without", "buildings")
    assert np.mean(result.classes == GROUND) > 0.99
    result.assert_equals(heights, result.classes == GROUND, slack=0.5)


def test_a_podium_a_shed_and_a_crop():
    terrain = level_land(250, 250)
    surface = terrain.copy()
    podium, shed, crop = np.s_[20:100, 100:180], np.s_[120:130, 20:32], np.s_[150:240, 60:160]
    surface[podium] += 3
    surface[50:62, 30:100] += np.linspace(0, 3, 70)
    surface[shed] += 3
    surface[crop] += 2.5
    terrain[podium] = terrain[shed] = terrain[50:62, 32:100] = np.nan
    classes = classify(*rasters.write_pair(surface, terrain, west=80896, north=455040)).classes
    assert (classes[podium] == BUILDING).all() and (classes[shed] == BUILDING).all()
    assert (classes[crop] == TREE).all()


def test_the_png_travels_alone(town):
    beside = classify(town.tiles, "--bbox", CENTRE)
    prep(town.tiles, "--bbox", CENTRE, "-o", "plain/town.png")
    assert {file.name for file in Path("plain").iterdir()} == {
        "town.png", "town.png.json", "town.png.aux.xml"
    }
    mask, classes = inner_labels("plain/town.png")
    assert (mask == beside.mask).all() and (classes == beside.classes).all()
    for source in ("plain/town.png", "out.png"):
        shutil.copy(source, "alone.png")
        back = classify("alone.png", output="back.png")
        assert (back.mask == mask).all() and (back.classes == classes).all() and "warning" not in back.stderr


def test_a_large_inner_image_comes_in_several_chunks():
    noise = np.random.default_rng(1).random((1500, 1500))
    result = classify(rasters.write("dsm.tif", np.where(noise < 0.2, np.nan, 5 * noise)))
    assert sum(kind == b"hgLB" for kind, *_ in chunks_of("out.png")) > 1
    shutil.copy("out.png", "alone.png")
    assert (classify("alone.png", output="back.png").classes == result.classes).all()


def test_damaged_labels_cost_no_height(town):
    first = convert(town.tiles, "--bbox", CENTRE)
    data = bytearray(Path("out.png").read_bytes())
    data[next(at for kind, at, _ in chunks_of("out.png") if kind == b"hgLB") + 999] ^= 1
    Path("damaged.png").write_bytes(data)
    back = convert("damaged.png", output="back.png")
    assert "damaged.png: damaged PNG; going on without" in back.stderr
    assert (back.samples == first.samples).all()


@pytest.mark.parametrize("name, more", [("a.png", []), ("a.tif", []), ("a.raw", ["--preset", "unity"])])
def test_edited_classes_win(town, name, more):
    box = (81000, 454850, 81128.5, 454978.5)
    prep(town.tiles, "--bbox", box, "--classes", *more, "-o", name)
    image = Image.open(f"{name}.classes.png")
    first = np.array(image)[::-1 if more else 1]
    image.point(lambda code: TREE if code == BUILDING else code).save(f"{name}.classes.png")
    back = convert(name, "--without", "trees").heights
    assert (first == BUILDING).sum() > 9999 and np.abs(back[first == BUILDING]).max() < 0.01


def test_classes_beside_a_tiff_bring_their_water_in_any_order_of_the_palette(town):
    prep(town.tiles, "--bbox", CENTRE, "--classes", "-o", "a.tif")
    image = Image.open("a.tif.classes.png")
    image.remap_palette([BRIDGE, OPEN_WATER, BUILDING, TREE, GROUND, OTHER]).save("a.tif.classes.png")
    assert (classify("a.tif").classes == np.array(image)).all()
    image.convert("RGB").save("a.tif.classes.png")
    assert "save it as indexed" in classify("a.tif").stderr


def test_resuming_wants_its_classes(town):
    job = [town.tiles, "--bbox", (81000, 454850, 81050, 454900), "--resume", "--json", "-o", "a.png"]

    def status(*more):
        return json_lines(prep(*job, *more))[0]["status"]

    assert [status(), status("--classes"), status("--classes")] == ["written", "written", "skipped"]
    Path("a.png.classes.png").unlink()
    assert status("--classes") == status("--without", "trees") == status("--tidy") == "written"
    assert not Path("a.png.classes.png").exists()


@pytest.mark.parametrize("form", ["pair", "alone"])
def test_without_trees(town, form):
    files = [*models(town, form), "--height", "surface"]
    before = classify(*files, output="before.png")
    after = classify(*files, "--without", "trees")
    is_tree = before.classes == TREE
    assert np.abs(after.heights - before.heights)[~is_tree].max() < before.step + after.step
    assert TREE not in after.classes
    errors = np.abs(after.heights - town.read("terrain", CENTRE))[is_tree]
    assert np.mean(errors < 0.25) > (0.85 if form == "pair" else 0.75) and errors.max() < 2


def test_a_canopy_is_zero_elsewhere(town):
    before = classify(town.tiles, "--bbox", CENTRE, output="before.png")
    prep(town.tiles, "--bbox", CENTRE, "--without", "buildings, bridges",
         "--without", "other,ground", "-o", "a.tif")
    canopy, is_tree = rasters.read("a.tif"), before.classes == TREE
    assert (canopy[~is_tree] == 0).all()
    before.assert_equals(canopy, is_tree)


def test_an_unknown_class_is_refused():
    assert "buildings" in prep("a.tif", "--without", "trees,houses", "-o", "a.png", status=2).stderr


def test_tidy_keeps_roofs_and_rounds_crowns(town):
    truth, surface = town.read("classes", CENTRE), town.read("surface", CENTRE)
    files = [town.tiles, "--bbox", CENTRE, "--height", "surface"]
    plain, tidy = convert(*files, output="plain.png"), classify(*files, "--tidy")
    assert np.mean(np.abs(tidy.heights - surface)[inside(truth == BUILDING, 2)] < 0.25) > 0.97
    assert OTHER not in tidy.classes and share(tidy.classes, truth, TREE) > 0.9

    def roughness(heights):
        return np.abs(np.diff(heights, 2))[inside(truth == TREE, 3)[:, 1:-1]].mean()

    assert roughness(tidy.heights) < roughness(plain.heights) / 5


def test_tidy_halves_the_triangles_within_the_same_error(town):
    job = [town.tiles, "--bbox", (80950, 454800, 81150, 455000)]
    prep(*job, "-o", "plain.stl")
    prep(*job, "--tidy", "-o", "tidy.stl")
    prep(*job, "--tidy", "-o", "tidy.tif")
    tidy, heights = read_stl("tidy.stl"), rasters.read("tidy.tif")
    assert len(tidy) < len(read_stl("plain.stl")) / 2
    areas = normals_of(tidy)[:, 2] / 2
    assert areas.min() > 0 and areas.sum() == pytest.approx(199.5**2)
    assert np.abs(over_cells(tidy, heights.shape)[0] - heights).max() <= 0.25


def test_a_plain_map_of_large_cells_has_the_same_heights_without_objects(town):
    job = [town.tiles, "--bbox", CENTRE, "--resolution", 5]
    full, plain = classify(*job, output="full.png"), convert(*job, output="plain.png")
    assert np.array_equal(plain.heights, full.heights) and {BUILDING, TREE} < set(np.unique(full.classes))
    assert set(np.unique(classify("plain.png").classes)) == {GROUND, OPEN_WATER}


def test_a_preview_has_green_trees_and_blue_water(town):
    prep(town.tiles, "--bbox", CENTRE, "--preview", "look.png", "-o", "a.r16")
    leading, truth = np.array(Image.open("look.png")).argmax(axis=2), town.read("classes", CENTRE)
    for code, channel in ((BUILDING, 0), (TREE, 1), (OPEN_WATER, 2)):
        assert np.mean(leading[truth == code] == channel) > 0.95
