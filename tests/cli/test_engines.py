"""Each format is decoded on its own terms, and each engine's formula must give the metres back."""
import json
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
from PIL import Image

from support import rasters
from support.programs import convert, json_lines, prep
from support.rasters import NORTH, WEST


def peak_in_north_west(rows, columns):
    y, x = np.mgrid[:rows, :columns]
    return -7 + 0.01 * x + 120 * np.exp(-np.hypot(x, y) / 15)


def export(heights, output, *options):
    result = prep(rasters.write("dsm.tif", heights, cell=2), "-o", output, *options)
    meta = json.loads(Path(f"{output}.json").read_text())
    for name, value in meta.get("preset", {}).items():
        assert str(value) in result.stdout, name
    return meta, meta.get("preset")


def read_raw(path, meta):
    return np.fromfile(path, "<u2").reshape(meta["height"], meta["width"]).astype(float)


def assert_close(metres, heights, step_m=127 / 65535):
    assert np.abs(metres - heights).max() <= step_m / 2 + 1e-4


@pytest.mark.parametrize("output", ["out.r16", "out.raw"])
def test_raw_is_little_endian_and_north_first(output):
    heights = peak_in_north_west(50, 70)
    meta, _ = export(heights, output)
    assert_close(
        meta["min_height_m"] + read_raw(output, meta) / 65535 * (meta["max_height_m"] - meta["min_height_m"]),
        heights,
    )


def test_a_cog_holds_the_very_floats():
    heights = peak_in_north_west(600, 1100)
    export(heights, "out.tif", "--bbox", (WEST - 20, NORTH - 1200, WEST + 2200, NORTH))
    dataset = gdal.Open("out.tif")
    assert dataset.GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE") == "COG"
    assert dataset.GetRasterBand(1).GetOverviewCount() == 2
    assert dataset.GetGeoTransform() == (WEST - 20, 2, 0, NORTH, 0, -2)
    assert dataset.GetSpatialRef().GetAuthorityCode(None) == "28992"
    values = rasters.read("out.tif")
    assert np.isnan(values[:, :10]).all() and np.array_equal(values[:, 10:], heights.astype(np.float32))
    assert validate(dataset, full_check=True)[:2] == ([], [])


def test_the_overviews_of_a_cog_are_means_within_the_range():
    prep(rasters.write("dsm.tif", peak_in_north_west(301, 1101)), "--range", "0,50", "-o", "out.tif")
    dataset = gdal.Open("out.tif")
    finer = dataset.ReadAsArray()
    assert (finer.min(), finer.max()) == (0, 50)
    for index, (width, height) in enumerate([(551, 151), (276, 76)]):
        means = gdal.Warp("", rasters.write("a.tif", finer), format="MEM", width=width, height=height,
                          resampleAlg="average")
        finer = dataset.GetRasterBand(1).GetOverview(index).ReadAsArray()
        assert np.abs(finer - means.ReadAsArray()).max() < 1e-4


@pytest.mark.parametrize(
    "packing, decode, step_m",
    [
        ("terrain-rgb", lambda r, g, b: -10000 + 0.1 * (65536 * r + 256 * g + b), 0.1),
        ("terrarium", lambda r, g, b: 256 * r + g + b / 256 - 32768, 1 / 256),
    ],
)
def test_heights_are_resampled_first_and_packed_last(packing, decode, step_m):
    heights = peak_in_north_west(50, 70)
    export(heights, "out.png", "--encode", packing, "--resolution", 4)
    metres = decode(*np.moveaxis(np.array(Image.open("out.png"), float), -1, 0))
    assert_close(metres, heights.reshape(25, 2, 35, 2).mean(axis=(1, 3)), step_m)


def test_unreal():
    heights = peak_in_north_west(253, 253)
    _, numbers = export(heights, "out.png", "--preset", "unreal")
    centimetres = (np.array(Image.open("out.png"), float) - 32768) / 128 * numbers["z_scale"] + numbers[
        "z_location"
    ]
    assert_close(centimetres / 100, heights)
    assert numbers["xy_scale"] == 200


def test_unity_is_south_first():
    heights = peak_in_north_west(129, 129)
    meta, numbers = export(heights, "out.raw", "--preset", "unity")
    assert_close(
        numbers["position_y"] + read_raw("out.raw", meta)[::-1] / 65536 * numbers["terrain_height"], heights
    )
    assert numbers["terrain_width"] == numbers["terrain_length"] == 256
    assert_close(convert("out.raw", output="back.png").heights, heights, 2 * 127 / 65535)


def test_terrain3d():
    heights = peak_in_north_west(50, 70)
    meta, numbers = export(heights, "out.r16", "--preset", "terrain3d")
    assert_close(
        numbers["range_min"]
        + read_raw("out.r16", meta) / 65535 * (numbers["range_max"] - numbers["range_min"]),
        heights,
    )
    assert (numbers["size_x"], numbers["size_y"], numbers["vertex_spacing"]) == (70, 50, 2)


@pytest.mark.parametrize(
    "width, options", [(70, ()), (8192, ()), (8193, ()), (16384, ()), (20000, ("--tile", 4096))]
)
def test_terrain3d_takes_the_map_at_its_position(width, options):
    """It has 32 x 32 regions around the origin, and starts each import on one."""
    rasters.write("dsm.tif", np.ones((4, width)))
    output = "{x}_{y}.r16" if options else "a.r16"
    result = prep("dsm.tif", "--preset", "terrain3d", *options, "--json", "-o", output)
    assert "warning" not in result.stderr
    starts = set()
    for line in json_lines(result):
        numbers = line["preset"]
        size = numbers["region_size"]
        assert size == next(size for size in (256, 512, 1024) if 32 * size >= width)
        for axis in "xy":
            start = numbers[f"position_{axis}"]
            assert start % size == 0 and -16 * size <= start <= 16 * size - numbers[f"size_{axis}"]
        starts.add(numbers["position_x"] - (line["bbox"][0] - WEST) / 0.5)
    assert len(starts) == 1


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--resolution 0.2 -o a.r16", "0.25 to 100"),
        ("--resolution 101 -o a.r16", "0.25 to 100"),
        ("-o a.r16", "16384"),
        ("--tile 9000 -o {x}_{y}.r16", "multiple of the region size"),
    ],
)
def test_what_terrain3d_would_change_gets_one_warning(options, cause):
    rasters.write("dsm.tif", np.ones((4, 20000)))
    assert prep("dsm.tif", "--preset", "terrain3d", *options.split()).stderr.count(cause) == 1


@pytest.mark.parametrize("overlap", [0, 1])
def test_unity_tiles_must_share_their_edges(overlap):
    source = rasters.write("in.tif", peak_in_north_west(60, 60))
    result = prep(source, "--preset", "unity", "--tile", 33, "--overlap", overlap, "-o", "t_{x}_{y_up}.raw")
    assert ("--overlap 1" in result.stderr) == (overlap == 0)


def test_unity_tiles_fall_in_place_in_a_batch_import():
    """It sorts the names as text, and fills a full grid column by column, from the south."""
    heights = np.tile(peak_in_north_west(353, 1), 97) + np.arange(97)
    rasters.write("in/R_a.tif", heights[:, :20])
    rasters.write("in/R_b.tif", heights[:20, 77:], west=WEST + 38.5)
    tiles = ["--tile", 33, "--overlap", 1, "--preview", "look/{x:01}-{y:03}.png"]
    lines = json_lines(prep("in", "--preset", "unity", *tiles, "--json", "-o", "t_{x:02}_{y_up:02}.raw"))
    paths = sorted(Path().glob("*.raw"))
    assert len(paths) == 3 * 11 and Path("look/2-010.png").exists() and Path("t_index.geojson").exists()
    ground = np.zeros((353, 97))
    for i, path in enumerate(paths):
        ground[32 * (i % 11) :, 32 * (i // 11) :][:33, :33] = read_raw(path, lines[0])
    numbers = lines[0]["preset"]
    metres = numbers["position_y"] + ground[::-1] / 65536 * numbers["terrain_height"]
    for part in (np.s_[:, :20], np.s_[:20, 77:]):
        assert_close(metres[part], heights[part], numbers["terrain_height"] / 65535)


@pytest.mark.parametrize("output, white", [("out.png", 65535), ("out.tif", 1)])
def test_blender(output, white):
    heights = peak_in_north_west(50, 70)
    _, numbers = export(heights, output, "--preset", "blender")
    values = gdal.Open(output).ReadAsArray() / white
    assert_close(numbers["location_z"] + (values - numbers["midlevel"]) * numbers["strength"], heights)


@pytest.mark.parametrize("options, side", [((), 253), (("--pixels", 505), 505)])
def test_a_preset_picks_a_legal_square_and_never_stretches(options, side):
    y, x = np.mgrid[:180, :300] + 0.5
    rasters.write("dsm.tif", np.hypot(x - 150, y - 90), cell=2)  # a cone
    result = convert("dsm.tif", "--preset", "unreal", *options)
    assert result.heights.shape == (side, side) and result.meta["cell_size_m"] == pytest.approx(
        [600 / side] * 2
    )
    x, y = result.centres()
    distance = np.hypot(x - WEST - 300, y - NORTH + 180) / 2
    result.assert_equals(distance, (distance > 10) & (distance < 85), slack=0.1)


def test_preset_tiles_are_all_of_the_legal_size():
    prep(
        rasters.write("dsm.tif", peak_in_north_west(100, 100)),
        "--preset",
        "unity",
        "--tile",
        65,
        "--overlap",
        1,
        "-o",
        "out/{x}_{y}.raw",
    )
    assert [path.stat().st_size for path in Path("out").glob("*.raw")] == [2 * 65 * 65] * 4


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("--preset unreal --pixels 1024 -o a.png", "1009"),
        ("--preset unity --pixels 65x129 -o a.raw", "square"),
        ("--preset unity -o a.png", ".raw"),
        ("--preset terrain3d -o a.png", "8 bits"),
        ("--preset unreal --bits 8 -o a.png", "--bits"),
        ("--encode terrarium -o a.tif", ".png"),
        ("-o a.jpg", ".png"),
    ],
)
def test_what_an_engine_cannot_take_is_refused(arguments, cause):
    assert cause in prep("dsm.tif", *arguments.split(), status=2).stderr
