"""On real files, when HOOGTE_TEST_DATA names their folder."""
import numpy as np
import pytest
from osgeo import gdal

from support import pictures, rasters
from support.heightmap import BUILDING, MEASURED, OUTSIDE, TREE, WATER
from support.programs import convert

SITES = ["amsterdam-jordaan", "leiden-centre", "motorway-sassenheim"]
# Bits in truth/SITE.tif: holes in the surface on mapped water, and cells over 2 m from any.
ON_WATER, ON_LAND = 4, 8


@pytest.fixture(params=SITES)
def site(real_data, request):
    folder = real_data / "ahn" / request.param
    return folder, rasters.read(folder / "dsm.tif"), rasters.read(folder / "dtm.tif")


@pytest.mark.parametrize("bits", [8, 16])
def test_measured_cells_and_buildings(site, bits):
    folder, surface, terrain = site
    result = convert(folder, "--bits", bits)
    result.assert_equals(surface - terrain, np.isfinite(surface - terrain))
    unscaled = gdal.Translate("/vsimem/back.tif", "out.png", unscale=True, outputType=gdal.GDT_Float32)
    assert np.abs(unscaled.ReadAsArray() - result.heights).max() < 1e-4
    assert unscaled.GetGeoTransform() == gdal.Open(str(folder / "dsm.tif")).GetGeoTransform()
    by_gdal = surface - rasters.gdal_fill(terrain)
    is_built = np.isnan(terrain) & (by_gdal > 5)
    assert np.median(np.abs(result.heights - by_gdal)[is_built]) < 0.15


def test_water_is_where_the_map_has_it_and_lies_low(real_data, site):
    truth = gdal.Open(str(real_data / "truth" / f"{site[0].name}.tif")).ReadAsArray()
    result = convert(site[0])
    is_mapped, is_marked = truth & ON_WATER > 0, result.mask == WATER
    assert is_marked[is_mapped].mean() > 0.99 and np.mean(truth[is_marked] & ON_LAND > 0) < 0.07
    # The map is of another year. With --water off, 45% to 70% stand higher than this.
    assert np.mean(np.abs(result.heights[is_mapped]) > 0.25) < 0.01


@pytest.mark.parametrize(
    "form, least", [("pair", (0.993, 0.96)), ("filled", (0.99, 0.95)), ("alone", (0.99, 0.95))]
)
def test_buildings_and_trees_are_where_the_maps_have_them(real_data, form, least):
    """The two lowest bits of a truth file are set in buildings and in trees."""
    shares = {BUILDING: [], TREE: []}
    for name in [f"ahn/{site}" for site in SITES] + ["ahn/delft-highest-point", "world/france-village"]:
        folder = real_data / name
        terrain = [] if form == "alone" else ["--dtm", folder / "dtm.tif"]
        if form == "filled":
            affine = gdal.Open(str(terrain[1])).GetGeoTransform()
            crs = gdal.Open(str(terrain[1])).GetProjection()
            filled = rasters.gdal_fill(rasters.read(terrain[1]))
            terrain[1] = rasters.write("filled.tif", filled, affine=affine, crs=crs)
        classes = convert("--dsm", folder / "dsm.tif", *terrain, "--classes").classes
        truth = gdal.Open(str(real_data / "truth" / f"{folder.name}.tif")).ReadAsArray()
        for bit, code in ((1, BUILDING), (2, TREE)):
            shares[code] += [np.mean(classes[truth & bit > 0] == code)] if (truth & bit).any() else []
    assert np.mean(shares[BUILDING]) > least[0] and np.mean(shares[TREE]) > least[1]
    assert min(shares[BUILDING]) > 0.98 and min(shares[TREE]) > 0.9


def test_hidden_ground_is_found_better_than_by_gdal(site):
    _, surface, terrain = site
    is_hidden = (np.isnan(terrain) & np.isfinite(surface))[::-1] & np.isfinite(terrain)
    scan = np.where(is_hidden, np.nan, terrain)
    ours = convert("--dtm", rasters.write("scan.tif", scan)).heights
    assert (
        np.abs(ours - terrain)[is_hidden].mean()
        < 0.97 * np.abs(rasters.gdal_fill(scan) - terrain)[is_hidden].mean()
    )


def test_the_viewer_gives_the_metres_back(site):
    result = convert(site[0])
    assert np.mean(np.abs(pictures.elevations("out.png", "--top") - result.heights) < 0.02) > 0.999


@pytest.mark.parametrize("path", ["ahn/delft-campus/dsm.tif", "ahn/pdok/wcs_reply.tif"])
def test_a_surface_alone(real_data, path):
    heights = rasters.read(real_data / path)
    convert(real_data / path).assert_equals(heights, np.isfinite(heights))


def test_a_terrain_that_is_called_dem(real_data):
    folder = real_data / "world/gothenburg"
    convert(folder).assert_equals(
        rasters.read(folder / "DSM_KRbig.tif") - rasters.read(folder / "DEM_KRbig.tif")
    )


@pytest.mark.parametrize(
    "path, options, unit_m",
    [
        ("nan-wrong-tag/dem_cm.tif", ["--z-unit", "cm"], 0.01),
        ("us-survey-feet/TerrainWithChannel.ChannelOnly.tif", [], 1200 / 3937),
    ],
)
def test_other_units(real_data, path, options, unit_m):
    heights = rasters.read(real_data / "world" / path) * unit_m
    result = convert(real_data / "world" / path, *options)
    result.assert_equals(heights, np.isfinite(heights))
    slack_m = 0.15 * (np.nanmax(heights) - np.nanmin(heights))
    assert (
        np.nanmin(heights) - slack_m < result.heights.min()
        and result.heights.max() < np.nanmax(heights) + slack_m
    )


@pytest.mark.parametrize(
    "folder, files, tolerance_m",
    [
        ("srtm", ["N00E010.hgt", "N00E011.hgt.zip"], 0.5),
        ("untagged-voids", ["dem_unfinished.tif"], 5),
        ("tahoe-degrees", ["tahoe_lidar_highesthit.tif"], 0.1),
    ],
)
def test_input_in_degrees_agrees_with_gdalwarp(real_data, folder, files, tolerance_m):
    result = convert(real_data / "world" / folder, "--height", "surface")
    assert result.meta["crs"].startswith("EPSG:32")
    warped = gdal.Warp(
        "",
        [str(real_data / "world" / folder / name) for name in files],
        format="MEM",
        dstSRS=result.meta["crs"],
        outputBounds=result.box,
        width=result.meta["width"],
        height=result.meta["height"],
        resampleAlg="bilinear",
        srcNodata=-32768,
        dstNodata=np.nan,
        outputType=gdal.GDT_Float32,
        errorThreshold=0,
        warpOptions=["XSCALE=1", "YSCALE=1"],
    )
    errors = np.abs(result.heights - warped.ReadAsArray())[result.mask != OUTSIDE]
    assert np.nanquantile(errors, 0.98) < tolerance_m and result.meta["min_height_m"] > -500


def test_a_terrarium_tile(real_data):
    result = convert(real_data / "png/terrarium.png", "--decode", "terrarium")
    assert (result.meta["min_height_m"], result.meta["max_height_m"]) == pytest.approx(
        (715.2, 2489.0), abs=0.1
    )


def test_pngsuite_opens_with_true_sample_values(real_data):
    paths = sorted((real_data / "png/pngsuite").glob("*.png")) + [real_data / "png/mt_fuji_regular.png"]
    assert len(paths) > 20
    for path in paths:
        dataset = gdal.Open(str(path).replace("basi", "basn"))  # GDAL swaps the bytes of interlaced 16 bits
        band, values = dataset.GetRasterBand(1), dataset.ReadAsArray().astype(float)
        white = (
            2 ** int(band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE") or gdal.GetDataTypeSize(band.DataType))
            - 1
        )
        if band.GetColorTable():
            table = band.GetColorTable()
            values, white = (
                np.array([table.GetColorEntry(i) for i in range(table.GetCount())]).T[:, values.astype(int)],
                255,
            )
        if values.ndim == 3:
            values = values[0] if len(values) == 2 else np.tensordot([0.2126, 0.7152, 0.0722], values[:3], 1)
        shown = pictures.elevations(
            path, "--top", "--range", "0,100", "--cell-size", 1, "--renderer", "trace"
        )
        assert np.abs(shown - 100 * values / white).max() < 0.01, path.name


@pytest.mark.parametrize(
    "path",
    [f"ahn/{site}/{name}" for site in [*SITES, "delft-highest-point"] for name in ("", "dsm.tif", "dtm.tif")]
    + ["ahn/delft-campus", "ahn/pdok"]
    + [f"world/{place}" for place in ("gothenburg", "tahoe-degrees", "srtm", "france-village")],
)
def test_a_clean_file_gets_no_warning(real_data, path):
    assert "warning" not in convert(real_data / path).stderr


def test_rough_centimetres_are_no_blends(real_data):
    path = real_data / "world/nan-wrong-tag/dem_cm.tif"
    heights = rasters.read(path)
    result = convert(path)
    result.assert_equals(heights, np.isfinite(heights))
    assert "--z-unit" in result.stderr and "blended" not in result.stderr


def test_despike_leaves_a_town_as_it_is(site):
    folder, surface, terrain = site
    result = convert(folder, "--despike")
    assert np.mean(result.mask[np.isfinite(surface - terrain)] == MEASURED) > 0.9999


def test_two_drone_surveys_with_photos_and_untagged_voids(real_data):
    folder = real_data / "world/marengo-beach"
    heights = rasters.read(folder / "dsm_20190516.tif")
    result = convert(folder)
    result.assert_equals(heights, heights > -10000)
    assert np.array_equal(result.mask == MEASURED, heights > -10000)
    assert all(fact in result.stderr for fact in ("-10000", "older survey", "ortho_20190516.tif"))
