"""--pyramid: the tiles are true at every level, and a folder with an index is whole."""
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from test_commit import finish, pause_library, pauses  # noqa: F401

from support import rasters
from support.heightmap import OUTSIDE, WATER
from support.programs import BUILD, PATIENCE_S, ROOT, contents, convert, environment, json_lines
from support.programs import prep, refusal, started
from support.pyramid import TILE, Lone, Pyramid

BUILDING, TREE = 6, 5
FIXTURE = ROOT / "tests/fixtures/pyramid-v1"
ODD_BOX = (80611.5, 454703, 81160, 454990.5)


def build(*arguments, folder="p", **options):
    [line] = json_lines(prep(*arguments, "--pyramid", "--json", "-o", folder, **options))
    return line


def place(name, column, rows=40, columns=TILE, seed=1):
    """A terrain that starts so many cells to the east. Its old time leaves its content to tell."""
    path = rasters.write(f"in/dtm_{name}.tif", rasters.hills(rows, columns, seed), west=81000 + column / 2)
    os.utime(path, (1e9, 1e9))


def assert_is_whole(folder):
    pyramid = Pyramid(folder)
    assert set(contents(folder)) == pyramid.paths() | {Path("pyramid.json")}
    return pyramid


def assert_is_unfinished(folder):
    assert not Path(folder, "pyramid.json").exists()
    assert "unfinished" in refusal(folder)


@pytest.mark.parametrize("more", [[], ["--resolution", 0.4, "--height", "surface"], ["--range", "0,12"]])
def test_level_0_is_the_one_png(town, more):
    job = [town.tiles, "--bbox", ODD_BOX, *more]
    warns = "clipped" in prep(*job, "-o", "one.png").stderr
    result = prep(*job, "--pyramid", "-o", "p")
    one, pyramid = Lone("one.png"), assert_is_whole("p")
    assert warns == ("clipped" in result.stderr) == ("--range" in more)
    assert np.abs(pyramid.read(0) - one.heights).max() <= one.step + 1e-5
    assert np.array_equal(pyramid.read(0, "marks"), one.marks)
    assert np.array_equal(pyramid.read(0, "classes"), one.classes)
    assert {BUILDING, TREE} < set(one.classes.flat)
    for field in "width height crs bbox cell_size_m height_kind min_height_m max_height_m credit".split():
        assert pyramid.index[field] == one.meta[field]
    assert (pyramid.index["format"], pyramid.index["version"], pyramid.levels) == ("hoogte-pyramid", 1, 3)


def test_every_level_lies_in_place():
    rows, columns = np.mgrid[:600, :2100] + 0.5
    rasters.write("dtm.tif", 0.01 * columns - 0.02 * rows)
    build("dtm.tif")
    pyramid = assert_is_whole("p")
    assert pyramid.levels == 4 and pyramid.listed(3) == {(0, 0)}
    for level in range(pyramid.levels):
        heights, scale = pyramid.read(level), 2**level
        rows, columns = (np.indices(heights.shape) + 0.5) * scale
        assert np.abs(heights - (0.01 * columns - 0.02 * rows))[:, : 2100 // scale].max() < 0.001
        for x, y in pyramid.listed(level):
            meta, cell = pyramid.tile(level, x, y).meta, scale / 2
            west, north = rasters.WEST + x * TILE * cell, rasters.NORTH - y * TILE * cell
            assert meta["bbox"] == [west, north - meta["height"] * cell, west + meta["width"] * cell, north]
            assert meta["cell_size_m"] == [cell, cell]


def test_from_afar_a_tower_stays_and_the_town_does_not_swell(town):
    build(town.tiles)
    pyramid = Pyramid("p")
    fine, fine_classes = pyramid.read(0), pyramid.read(0, "classes")
    top = np.array(np.unravel_index(fine.argmax(), fine.shape))
    assert fine[tuple(top)] > 50 and pyramid.levels >= 3
    for level in range(1, pyramid.levels):
        heights, classes = pyramid.read(level), pyramid.read(level, "classes")
        row, column = top >> level
        assert heights[row - 1:, column - 1:][:3, :3].max() > 0.97 * fine.max()
        assert heights.mean() == pytest.approx(fine.mean(), rel=0.02)
        assert (classes == BUILDING).mean() == pytest.approx((fine_classes == BUILDING).mean(), rel=0.05)
        assert 0.8 < (classes == TREE).mean() / (fine_classes == TREE).mean() < 1.05
        assert np.abs(heights[pyramid.read(level, "marks") == WATER]).max() < 0.01


def test_tiles_outside_the_input_are_not_written():
    place("a", 0)
    place("b", 4 * TILE + 100, columns=100)
    line = build("in")
    pyramid = assert_is_whole("p")
    assert pyramid.index["tile_runs"] == [1, 3, 1] and line["tiles_written"] == 7
    assert (pyramid.read(3, "marks")[:, 64:268] == OUTSIDE).all()
    assert np.isfinite(pyramid.read(3)[:, :64]).all() and np.isfinite(pyramid.read(3)[:, 268:]).all()


def test_nor_are_those_outside_a_clip():
    place("a", 0, rows=600, columns=1100)
    ring = [[81000, 455000], [81550, 455000], [81000, 454700], [81000, 455000]]
    crs = {"type": "name", "properties": {"name": "EPSG:28992"}}
    Path("clip.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring], "crs": crs}))
    build("in", "--clip", "clip.geojson")
    pyramid = assert_is_whole("p")
    assert pyramid.index["tile_runs"] == [4, 2]
    assert np.array_equal(pyramid.read(0, "marks"), convert("in", "--clip", "clip.geojson").mask)


def test_nor_are_those_that_turn_out_to_hold_nothing():
    heights = rasters.hills(40, 3 * TILE)
    heights[:, :1100] = np.nan
    job = [rasters.write("dtm.tif", heights), "--edge-holes", "outside"]
    build(*job)
    assert assert_is_whole("p").index["tile_runs"] == [0, 2, 1]
    assert build(*job, "--resume")["status"] == "skipped"


@pytest.mark.parametrize(
    "shape, more", [((1030, 1100), []), ((9, 13000), []), ((9, 13000), ["--resolution", 2.5])]
)
def test_shards_and_a_last_step_give_the_bytes_of_one_run(shape, more):
    job = [rasters.write("dtm.tif", rasters.hills(*shape)), *more]
    whole = build(*job, "--threads", 1, folder="whole")
    parts = [build(*job, "--shard", f"{shard}/3", "--threads", 3) for shard in (2, 0, 1)]
    assert all(part["tiles_written"] > 0 and not part["finished"] for part in parts)
    assert_is_unfinished("p")
    before = {path: path.stat().st_ino for path in Path("p/0").iterdir()}
    last = build(*job, "--resume")
    assert last["finished"] and contents("p") == contents("whole")
    assert before == {path: path.stat().st_ino for path in Path("p/0").iterdir()}
    assert sum(line["tiles_written"] for line in [*parts, last]) == whole["tiles_written"]


def test_the_last_step_makes_up_for_a_shard_that_never_ran():
    place("a", 0, columns=4 * TILE)
    build("in", folder="whole")
    build("in", "--shard", "1/2")
    build("in", "--resume")
    assert contents("p") == contents("whole")


def test_the_slurm_script_runs_shards_and_the_last_step():
    place("a", 0, columns=4 * TILE)
    build("in", folder="whole")
    call = [ROOT / "data/slurm/hoogte-array.sbatch", "in", "--pyramid", "-o", "p"]
    for task in ({"SLURM_ARRAY_TASK_ID": "0"}, {"SLURM_ARRAY_TASK_ID": "1"}, {}):
        assert not Path("p/pyramid.json").exists()
        env = {**os.environ, "HOOGTE_PREP": str(BUILD / "bin/hoogte-prep"), "HOOGTE_SHARDS": "2", **task}
        printed = subprocess.check_output(["bash", *call], env=env, text=True, timeout=PATIENCE_S)
    assert "1 tile written" in printed and contents("p") == contents("whole")


def test_resume_redoes_what_a_change_reaches():
    place("a", 0)
    place("b", 6 * TILE)
    first = build("in")
    again = build("in", "--resume")
    assert (again["status"], again["tiles_written"], again["job_id"]) == ("skipped", 0, first["job_id"])
    place("b", 6 * TILE, seed=2)
    changed = build("in", "--resume")
    assert (changed["tiles_written"], changed["tiles_skipped"]) == (4, 3)
    assert changed["job_id"] != first["job_id"]
    build("in", folder="new")
    assert contents("p") == contents("new")


@pytest.mark.parametrize("name", ["0/1_0.png", "1/0_0.png", "pyramid.json"])
@pytest.mark.parametrize("harm", ["cut", "removed", "swapped"])
def test_resume_mends(name, harm):
    place("a", 0, columns=3 * TILE)
    build("in")
    whole, path = contents("p"), Path("p", name)
    data = whole[Path("0/0_0.png")] if harm == "swapped" else path.read_bytes()[:-30]
    path.unlink() if harm == "removed" else path.write_bytes(data)
    assert build("in", "--resume")["status"] == "written" and contents("p") == whole


def test_a_changed_tile_takes_the_index_with_it():
    place("a", 0, columns=3 * TILE)
    build("in")
    build("in", "--shard", "0/2", "--resume")
    assert_is_whole("p")
    build("in", "--shard", "0/2", "--resume", "--z-unit", "ft")
    assert_is_unfinished("p")


def test_a_run_that_fails_leaves_no_index_unless_it_changed_nothing():
    place("a", 0, columns=3 * TILE)
    build("in")
    prep("in", "--bbox", "0,0,10,10", "--pyramid", "-o", "p", status=1)
    assert_is_whole("p")
    Path("p/1/1_0.png").unlink()
    Path("p/1/1_0.png").mkdir()
    assert "p/1/1_0.png: cannot write" in build("in", status=1)["error"]
    assert_is_unfinished("p")


def test_two_runs_at_once_never_leave_a_mix(pause_library):  # noqa: F811
    place("a", 0, columns=2 * TILE)
    env = {"LD_PRELOAD": str(pause_library)}
    env["ASAN_OPTIONS"] = environment("hoogte-prep")["ASAN_OPTIONS"] + ":verify_asan_link_order=0"
    job = ["in", "--pyramid", "--resume", "--threads", 1, "-o", "p"]
    for step in "1234":  # until it is caught with one tile kept and the index just gone
        build("in")
        Path("p/0/1_0.png").unlink()
        with started("hoogte-prep", *job, env=env | {"PAUSE_AFTER": step}, stderr=subprocess.PIPE) as first:
            assert pauses(first)
            if not Path("p/pyramid.json").exists():
                build("in", "--z-unit", "ft")
                assert finish(first) == 1 and b"another program" in first.stderr.read()
                return assert_is_unfinished("p")
    pytest.fail("the index never went")


def test_a_smaller_pyramid_clears_away_old_tiles_and_nothing_else():
    place("a", 0, columns=3 * TILE)
    build("in")
    own = {Path("index.html"): b"a page", Path("0/9_9.png"): b"no tile"}
    for path, data in own.items():
        ("p" / path).write_bytes(data)
    for folder in ("p", "new"):
        build("in", "--bbox", "81000,454980,81100,455000", folder=folder)
    assert contents("p") == contents("new") | own and not Path("p/1").exists()


def test_a_pyramid_is_input_like_its_one_png(town):
    build(town.tiles, "--bbox", ODD_BOX)
    pyramid = Pyramid("p")
    for path in ("p/", "p/pyramid.json"):
        result = convert(path)
        result.assert_equals(pyramid.read(0))
        assert "warning" not in result.stderr and result.meta["height_kind"] == "above-ground"
        assert np.array_equal(result.mask, pyramid.read(0, "marks"))
        assert np.array_equal(Lone("out.png").classes, pyramid.read(0, "classes"))
    misplaced = Path("p/0/0_0.png").read_bytes()
    for harm in (lambda path: path.write_bytes(misplaced), lambda path: path.write_bytes(b"no"), Path.unlink):
        harm(Path("p/0/1_0.png"))
        assert "p/0/1_0.png" in refusal("p")


def test_a_pyramid_and_its_input_keep_apart():
    place("a", 0, columns=600)
    for _ in range(2):
        build("in", folder="in/p")
    before = contents("in")
    for source, folder in (("in", "in"), ("in/dtm_a.tif", "in/"), ("in/p", "in/p")):
        assert "holds input" in prep(source, "--pyramid", "-o", folder, status=2).stderr
    assert contents("in") == before
    assert convert("in").meta["sources"] == ["dtm_a.tif"]


def test_each_area_gets_a_pyramid_and_a_preview():
    place("a", 0, columns=4200)
    rows = ["name,xmin,ymin,xmax,ymax", "a,81000,454980,83100,455000", "b,81000,454990,81020,455000"]
    Path("sites.csv").write_text("\n".join(rows))
    job = ["in", "--areas", "sites.csv", "--preview", "{name}.png"]
    for shard in ("0/2", "1/2"):
        assert build(*job, "--shard", shard, folder="p/{name}")["finished"]
    assert [assert_is_whole(f"p/{name}").levels for name in "ab"] == [5, 1]
    assert [Image.open(f"{name}.png").size for name in "ab"] == [(1050, 10), (40, 20)]
    assert np.array(Image.open("a.png")).std(axis=(0, 1)).min() > 5


def test_a_preview_replaces_no_tile():
    call = [rasters.write("a.tif", rasters.hills(9, 9)), "--pyramid", "-o", "p"]
    for _ in ("new", "finished"):
        assert "for the pyramid's tiles" in prep(*call, "--preview", "./p/0/0_0.png", status=1).stderr
        prep(*call, "--preview", "p/look.png")


def test_a_photo_beside_the_area_gets_a_warning():
    rasters.write("a.tif", rasters.hills(40, 400))
    rasters.write("photo.tif", np.full((3, 40, 40), 99), dtype="uint8", nodata=None)
    for west, warns in ((81000, False), (81100, True)):
        box = (west, 454990, west + 10, 455000)
        result = prep("a.tif", "--photo", "photo.tif", "--bbox", box, "--pyramid", "-o", "p")
        assert ("--photo covers none of it" in result.stderr) == warns


def test_spikes_get_their_warning():
    heights = rasters.hills(60, 700)
    heights[30, 600] = 700
    assert "--despike" in prep(rasters.write("dtm.tif", heights), "--pyramid", "-o", "p").stderr


@pytest.mark.parametrize(
    "words, status, text",
    [
        ("-o p.png", 2, "names a folder"),
        ("-o p --tile 100", 2, "--tile"),
        ("-o p --bits 8", 2, "--bits 8"),
        ("-o p --encode terrarium", 2, "--encode"),
        ("-o p --preset blender", 2, "--preset"),
        ("-o p --resolution 0.0002", 1, "1000000 a side"),
        ("-o file", 1, "file/pyramid.json"),
    ],
)
def test_refusals(words, status, text):
    place("a", 0)
    Path("file").write_text("mine")
    assert text in prep("in", "--pyramid", *words.split(), status=status).stderr
    assert sorted(os.listdir()) == ["file", "in"]


@pytest.mark.parametrize(
    "edit, text",
    [
        ({"version": 2}, "please upgrade"),
        ({"format": "other"}, '"format"'),
        ({"levels": 2}, '"levels"'),
        ({"tile_size": 256}, '"tile_size"'),
        ({"width": 1e9}, '"width"'),
        ({"tile_runs": [1, 1]}, '"tile_runs"'),
        ({"tile_runs": [2**40, 1, 1]}, '"tile_runs"'),
        ({"tile_runs": [4, -2, 1]}, '"tile_runs"'),
        ({"tile_runs": [0, 3]}, "no tile"),
    ],
)
def test_a_wrong_index_is_refused(edit, text):
    shutil.copytree(FIXTURE, "p")
    Path("p/pyramid.json").write_text(json.dumps(Pyramid("p").index | edit))
    message = refusal("p")
    assert "p/pyramid.json" in message and text in message


def test_version_1_opens_whole():
    """What tests/fixtures/README.md says that it holds."""
    rows, columns = np.mgrid[:48, :1100]
    is_tower = (rows >= 16) & (rows < 32) & (columns >= 100) & (columns < 116)
    is_inside = (columns < 512) | (columns >= 1024)
    result = convert(FIXTURE)
    result.assert_equals(np.where(is_tower, 60, columns / 64 - rows / 16), is_inside, slack=0.001)
    assert np.array_equal(result.mask != OUTSIDE, is_inside) and result.box == [81000, 454976, 81550, 455000]
    assert (Lone("out.png").classes[is_tower] == BUILDING).all()
