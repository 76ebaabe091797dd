"""--photo, against a pattern whose colour follows from the place."""
import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from PIL import Image

from support import rasters
from support.meshes import Glb, normals_of
from support.programs import json_lines, prep, refusal

BOX = (81000, 454900, 81150, 455000)


def pattern(x, y):
    """In EPSG:28992. A shift of a metre changes it by about 10."""
    return np.stack([128 + 90 * np.sin((x - 81000) / 7), 128 + 90 * np.cos((y - 455000) / 9),
                     40 + (x - 81000)])


def photo(path, box=(80990, 454890, 81160, 455010), pixel=0.25, crs="EPSG:28992", scale=1, **options):
    x, y = rasters.transform("EPSG:28992", crs, [box[0], box[2]] * 2, [box[1]] * 2 + [box[3]] * 2)
    east, north = np.meshgrid(np.arange(min(x), max(x), pixel) + pixel / 2,
                              np.arange(max(y), min(y), -pixel) - pixel / 2)
    values = np.round(pattern(*rasters.transform(crs, "EPSG:28992", east, north)).clip(1, 255) * scale)
    options = {"dtype": "uint8", "nodata": None, **options}
    return rasters.write(path, values, west=min(x), north=max(y), cell=pixel, crs=crs, **options)


@pytest.fixture
def heights():
    return rasters.write("dsm.tif", rasters.hills(200, 300) / 10)


def read_photo(path, box=BOX):
    """How far each pixel is from the pattern, and whether GDAL takes it for covered."""
    dataset = gdal.Open(str(path))
    rows, columns = np.mgrid[: dataset.RasterYSize, : dataset.RasterXSize] + 0.5
    x = box[0] + columns * (box[2] - box[0]) / dataset.RasterXSize
    y = box[3] - rows * (box[3] - box[1]) / dataset.RasterYSize
    errors = np.abs(dataset.ReadAsArray() - pattern(x, y).clip(1, 255)).max(axis=0)
    return errors, dataset.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0


@pytest.mark.parametrize(
    "options, width",
    [
        ({}, 600),
        ({"crs": "EPSG:32631", "pixel": 0.5}, 300),
        ({"crs": "EPSG:4326", "pixel": 5e-6}, 344),
        ({"pixel": 2}, 300),
        ({"dtype": "int16"}, 600),
        ({"driver": "JPEG", "options": ["QUALITY=97"]}, 600),
    ],
    ids=["same", "utm", "degrees", "coarse", "int16", "jpeg"],
)
def test_a_photo_lies_over_exactly_the_box(heights, options, width):
    result = prep(heights, "--photo", photo("air.img", **options), "--json", "-o", "a.png")
    assert json_lines(result)[0]["photo"] == "a.png.photo.jpg" and "warning" not in result.stderr
    errors, is_covered = read_photo("a.png.photo.jpg")
    assert is_covered.all() and errors.mean() < 3 and abs(errors.shape[1] - width) <= 2


def test_a_fine_photo_is_averaged(heights):
    checkers = np.indices((800, 1200)).sum(axis=0) % 2 * 200 + 20
    rasters.write("air.tif", [checkers] * 3, cell=0.125, dtype="uint8", nodata=None)
    prep(heights, "--photo", "air.tif", "--resolution", 4, "-o", "a.png")
    assert np.abs(np.array(Image.open("a.png.photo.jpg"), int)[:, :-5] - 120).max() < 4


def test_a_deep_photo_is_stretched(heights):
    prep(heights, "--photo", photo("air.tif", scale=16, dtype="uint16"), "-o", "a.png")
    red = np.array(Image.open("a.png.photo.jpg"))[..., 0]
    assert red.max() > 245 and 35 < red.min() < 55


@pytest.mark.parametrize("packed", [False, True])
def test_tiles_join_without_a_seam_and_bring_their_credit(heights, packed):
    def credit(dataset):
        dataset.SetMetadataItem("TIFFTAG_COPYRIGHT", "Flown by <us>")

    photo("air/west.tif", (80990, 454890, 81070.25, 455010), edit=credit)
    photo("air/east.tif", (81070.25, 454890, 81160, 455010), edit=credit)
    shutil.copy(heights, "air")
    with zipfile.ZipFile("air.zip", "w") as archive:
        for path in Path("air").iterdir():
            archive.write(path)
    result = prep(heights, "--photo", "air.zip" if packed else "air", "--resolution", 0.7,
                  "--json", "-o", "a.png")
    line = json_lines(result)[0]
    errors, is_covered = read_photo("a.png.photo.jpg", line["bbox"])
    assert is_covered.all() and errors.max() < 12 and line["credit"].count("photo: Flown by <us>") == 1


@pytest.mark.parametrize("blank", ["absent", "black", "nodata", "alpha"])
def test_partial_cover_keeps_the_plain_colours(heights, blank):
    dataset = gdal.Open(photo("whole.tif", BOX))
    values = dataset.ReadAsArray()
    values[:, :, 200:] = {"black": 0, "nodata": 255}.get(blank, 99)
    if blank == "alpha":
        values = np.concatenate([values, (np.arange(600) < 200) * np.full((1, 400, 1), 255)])
    options = ["PHOTOMETRIC=RGB"] + ["ALPHA=YES"] * (blank == "alpha")
    rasters.write("air.tif", values[:, :, :200] if blank == "absent" else values, cell=0.25, dtype="uint8",
                  nodata=255 if blank == "nodata" else None, options=options)
    assert "covers 33%" in prep(heights, "--photo", "air.tif", "-o", "a.png").stderr
    errors, is_covered = read_photo("a.png.photo.jpg")
    assert (is_covered == (np.arange(600) < 200)).all() and errors[:, :190].mean() < 3
    assert np.array(Image.open("a.png.photo.jpg"))[:, 220:].min() > 170


def test_the_photo_goes_along_when_the_map_is_cut_again(heights):
    prep(heights, "--photo", photo("air.tif", (80990, 454890, 81100, 455010)), "-o", "a.png")
    box = (81050, 454920, 81130, 454980)
    assert "warning" not in prep("a.png", "--bbox", box, "-o", "b.png").stderr
    errors, is_covered = read_photo("b.png.photo.jpg", box)
    assert (is_covered == (np.arange(320) < 200)).all() and errors[:, :190].mean() < 3.5
    Path("a.png.photo.jpg").write_bytes(Path("a.png.photo.jpg").read_bytes()[:2000])
    assert "a.png.photo.jpg: damaged JPEG" in prep("a.png", "-o", "b.png").stderr
    assert not Path("b.png.photo.jpg").exists()


def test_a_glb_has_it_on_ground_and_roofs_but_not_on_walls():
    surface = rasters.hills(200, 300) / 10
    surface[50:90, 60:120] = 12
    prep(rasters.write("dsm.tif", surface), "--photo", photo("air.tif"), "-o", "a.png")
    prep("a.png", "--print-size", 149.5, "--base", 2, "-o", "a.glb")
    model = Glb("a.glb")
    model.assert_valid()
    view = model.json["bufferViews"][model.json["images"][0]["bufferView"]]
    image = np.array(Image.open(io.BytesIO(model.data[28 + model.length :][: view["byteLength"]])))
    [draped] = [one["attributes"] for one in model.primitives if "TEXCOORD_0" in one["attributes"]]
    east, up, south = model.read(draped["POSITION"]).T
    column, row = (model.read(draped["TEXCOORD_0"]) / 65536 * image.shape[1::-1]).astype(int).T
    assert np.abs(image[row, column].T - pattern(81000.25 + east, 454900.25 - south)).mean() < 3
    normals = normals_of(model.corners("POSITION"))
    is_wall = np.abs(normals[:, 2]) < 0.2 * np.linalg.norm(normals, axis=1)
    assert up.max() > 11 and set(model.materials()[is_wall]) == {"facade", "base"}


def test_a_glb_of_a_terrain_has_it_too():
    prep(rasters.write("dtm.tif", rasters.hills(200, 300) / 10), "--photo", photo("air.tif"), "-o", "a.glb")
    model = Glb("a.glb")
    model.assert_valid()
    assert set(model.materials()) == {"photo"} and len(model.json["images"]) == 1


def test_resuming_follows_the_photo(heights):
    def status():
        result = prep(heights, "--photo", "air.tif", "--resume", "--json", "-o", "a.png")
        return json_lines(result)[0]["status"]

    photo("air.tif")
    assert [status(), status()] == ["written", "skipped"]
    Path("a.png.photo.jpg").unlink()
    assert status() == "written"
    photo("air.tif", scale=0.5)
    assert status() == "written"


def test_every_level_of_a_pyramid_has_its_photo():
    heights = rasters.write("dsm.tif", rasters.hills(200, 1300) / 10, cell=0.125)
    photo("air.tif", (80990, 454970, 81100, 455010), pixel=0.0625)
    job = [heights, "--photo", "air.tif", "--pyramid", "--json", "--resume", "-o", "city"]
    assert json_lines(prep(*job))[0]["photo_scale"] == 2
    names = {str(path.relative_to("city")) for path in Path("city").rglob("*.jpg")}
    assert names == {f"{tile}.png.photo.jpg" for tile in ("0/0_0", "0/1_0", "1/0_0", "2/0_0")}
    for name in names:
        box = json.loads(Image.open(f"city/{name[:-10]}").text["hoogte-heightmap"])["bbox"]
        errors, is_covered = read_photo(f"city/{name}", box)
        assert errors[is_covered].mean() < 3.5
        assert is_covered.mean() == pytest.approx(min(1, (81100 - box[0]) / (box[2] - box[0])), abs=0.01)
    Path("city/1/0_0.png.photo.jpg").unlink()
    assert json_lines(prep(*job))[0]["tiles_written"] == 1


def test_what_is_no_photo_of_this_place_is_refused(heights):
    assert "dsm.tif: not a photo" in refusal(heights, "--photo", heights)
    assert "far.tif: the photo covers" in refusal(heights, "--photo", photo("far.tif", (90000, 0, 90010, 10)))
    Image.new("RGB", (9, 9), "red").save("holiday.jpg")
    assert "holiday.jpg: it has no position" in refusal(heights, "--photo", "holiday.jpg")
    Path("cut.tif").write_bytes(Path(photo("air.tif")).read_bytes()[:400000])
    assert "cut.tif" in refusal(heights, "--photo", "cut.tif")
