"""ESRI ASCII and XYZ as people save them. The truth is the array that was written out, or GDAL."""
import gzip
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from support import rasters
from support.heightmap import MEASURED
from support.programs import convert, json_lines, prep, refusal
from support.rasters import NORTH, WEST, hills, write

GROUND = np.round(hills(12, 16) - 11, 2)
BOX = [WEST, NORTH - 6, WEST + 8, NORTH]
HEADER = f"ncols 16\nnrows 12\nxllcorner {WEST}\nyllcorner {NORTH - 6}\ncellsize 0.5\nNODATA_value -9999\n"


def rows_of(heights):
    return "".join(" ".join(f"{z:.2f}" for z in row) + "\n" for row in heights)


def points_of(heights, cell=0.5):
    y, x = np.mgrid[: heights.shape[0], : heights.shape[1]] + 0.5
    return np.column_stack([WEST + x.ravel() * cell, NORTH - y.ravel() * cell, heights.ravel()])


def lines_of(points, form="{0:.2f} {1:.2f} {2:.2f}"):
    return "".join(form.format(*point, i + 1) + "\n" for i, point in enumerate(points))


def save(name, content):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def assert_ground(given, where=...):
    result = convert(given, "--src-crs", "EPSG:28992")
    result.assert_equals(GROUND, where)
    assert result.box == BOX
    return result


ROWS, POINTS = rows_of(GROUND), points_of(GROUND)
ASC, XYZ = HEADER + ROWS, lines_of(POINTS)
SAVINGS = {
    "plain": str,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CR": lambda text: text.replace("\n", "\r"),
    "Ctrl-Z": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "no last line end": str.rstrip,
    "empty lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "aligned": lambda text: "  " + text.replace(" ", " \t  "),
    "commas": lambda text: text.replace(" ", ","),
    "commas and spaces": lambda text: text.replace(" ", ", "),
    "decimal commas": lambda text: text.replace(".", ","),
    "semicolons": lambda text: text.replace(".", ",").replace(" ", ";"),
    "quotes": lambda text: "".join(
        '"' + line.replace(".", ",").replace(" ", '","') + '"\n' for line in text.splitlines()
    ),
    "a title": lambda text: ("Höhen von 2021\n# made by us\n" + text).encode("cp1252"),
    "a true minus": lambda text: text.replace("-", "\u2212"),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name, text", [("a.asc", ASC), ("a.xyz", XYZ)], ids=["asc", "xyz"])
def test_however_it_was_saved(name, text, saving):
    assert (GROUND < 0).any()
    assert (assert_ground(save(name, SAVINGS[saving](text))).mask == MEASURED).all()


@pytest.mark.parametrize(
    "text",
    [
        ASC.upper(),
        f"NRows 12\nNCols 16\ndy 0.5\ndx 0.5\nyllcenter {NORTH - 5.75}\nxllcenter {WEST + 0.25}\n" + ROWS,
        HEADER + rows_of(GROUND.reshape(-1, 6)),
        HEADER + rows_of(GROUND.reshape(1, -1)),
        HEADER + "".join(rows_of([row[:10], row[10:]]) for row in GROUND),
        HEADER + "byteorder LSBFIRST\n" + "".join(f"{z:+.6E}\n" for z in GROUND.ravel()),
        f"north: {NORTH}\nsouth: {NORTH - 6}\neast: {WEST + 8}\nwest: {WEST}\nrows: 12\ncols: 16\n"
        + "multiplier: 0.01\n"
        + rows_of(GROUND * 100),
        f"DSAA\n16 12\n{WEST + 0.25} {WEST + 7.75}\n{NORTH - 5.75} {NORTH - 0.25}\n0 9\n"
        + rows_of(GROUND[::-1]),
    ],
    ids="capitals centres wrapped one_line rows_wrapped exponents grass surfer".split(),
)
def test_headers_and_wrapping(text):
    assert_ground(save("grid.txt", text))


@pytest.mark.parametrize("word", ["NA", "nan", "-NaN", "null", "*", "#N/A", "-1.#IND", "-9999"])
def test_a_word_is_a_hole(word):
    holes = np.zeros(GROUND.shape, bool)
    holes[0, 0] = holes[5, 7] = True
    holed = np.where(holes, np.inf, GROUND)
    for text in (HEADER + rows_of(holed), lines_of(points_of(holed))):
        result = assert_ground(save("a.dat", text.replace("inf", word)), ~holes)
        assert np.array_equal(result.mask != MEASURED, holes)


def with_row(number, edit, text=ASC):
    lines = text.splitlines()
    lines[number - 1] = edit(lines[number - 1])
    return "\n".join(lines) + "\n"


def shortened(line):
    return line.rsplit(" ", 1)[0]


@pytest.mark.parametrize(
    "text, cause",
    [
        (with_row(8, shortened), "191 values, and its header's 16 x 12 cells need 192; line 8 has 15"),
        (ASC + "1.00\n", "193 values"),
        (with_row(9, "{} 1.00".format, with_row(8, shortened)), "line 8 has 15, not 16"),
        (HEADER, "0 values"),
        (with_row(9, lambda line: shortened(line) + " 1.O5"), 'line 9: "1.O5" is not a plain number'),
        (with_row(9, lambda line: shortened(line) + " 1,234"), "both points and commas"),
        (ASC.replace("cellsize 0.5\n", ""), "lacks a cellsize"),
        (ASC.replace(f"xllcorner {WEST}\n", ""), "lacks xllcorner"),
        (ASC.replace("ncols 16", "ncols 1e12"), "past the limit"),
        (ASC.replace("0.5", "half", 1), 'line 5: "half"'),
        (with_row(50, shortened, XYZ), "line 50 has 2 of the 3 values"),
        (with_row(50, "{}m".format, XYZ), "line 50: "),
        (with_row(1, "~{}".format, XYZ), 'line 1: "~81000.25"'),
        (with_row(2, "~{}".format, XYZ), 'line 2: "~81000.75"'),
        ("x;y;z\n" + XYZ.replace(".", ",").replace(" ", ";").replace("8100", "81.00"), 'line 2: "81.000,25"'),
        ("x y z\n", "no points"),
        (XYZ[:500] + "\0" * 500 + XYZ[1000:], None),
    ],
    ids=range(17),
)
def test_a_fault_is_refused_with_its_place(text, cause):
    save("in/a.asc", text)
    for given in ("in", "in/a.asc"):
        message = refusal(given)
        assert "in/a.asc: " in message and (cause or "") in message and "/vsi" not in message


def test_a_cut_off_gzip_stream():
    data = gzip.compress(lines_of(points_of(hills(200, 200))).encode())
    assert "cut off" in refusal(save("a.xyz.gz", data[: len(data) // 2]))


def test_a_broken_grid_away_from_the_area_is_not_parsed():
    save("in/a.asc", ASC)
    save("in/b.asc", HEADER.replace(str(WEST), str(WEST + 9000)) + "1 2 3\n")
    result = convert("in", "--bbox", BOX, "--src-crs", "EPSG:28992")
    result.assert_equals(GROUND)
    assert "warning" not in result.stderr


@pytest.mark.parametrize("driver", ["AAIGrid", "XYZ", "GSAG"])
@pytest.mark.parametrize("cell, crs", [(0.5, "EPSG:28992"), (0.3, "EPSG:2263"), (1 / 3600, "EPSG:4326")])
def test_the_samples_and_position_that_gdal_reads(driver, cell, crs):
    def set_scale(dataset):
        dataset.GetRasterBand(1).SetScale(0.1)

    place = {"west": 5.1, "north": 52.3} if cell < 0.01 else {"west": WEST + 0.1}
    write("a.grd", hills(30, 40), cell=cell, crs=crs, nodata=-9999, driver=driver, edit=set_scale, **place)
    gdal.Translate("b.tif", "a.grd", outputType=gdal.GDT_Float32).FlushCache()
    ours, theirs = convert("a.grd"), convert("b.tif")
    assert np.array_equal(ours.samples, theirs.samples)
    for field in ("bbox", "crs", "min_height_m", "max_height_m"):
        assert ours.meta.get(field) == theirs.meta.get(field)


@pytest.mark.parametrize("name, text", [("a.asc", ASC), ("a.csv", XYZ)], ids=["asc", "xyz"])
def test_a_prj_counts_also_for_resume(name, text):
    save(name, text)
    for crs in ("EPSG:28992", "EPSG:25832"):
        save("a.prj", rasters.reference(crs).ExportToWkt(["FORMAT=WKT1_ESRI"]).encode("utf-8-sig"))
        summary = json_lines(prep(name, "--resume", "--json", "-o", "a.png"))[0]
        assert summary["crs"] == crs and summary["status"] != "skipped"


def test_a_grid_across_the_180th_meridian():
    header = "ncols 16\nnrows 12\nxllcorner 179.992\nyllcorner 0\ncellsize 0.001\n"
    write("b.tif", GROUND, west=179.992, north=0.012, cell=0.001, crs="EPSG:4326")
    options = ["--src-crs", "EPSG:4326", "--crs", "EPSG:32660"]
    ours = convert(save("a.asc", (header + ROWS).encode("utf-16")), *options)
    assert np.array_equal(ours.samples, convert("b.tif", *options).samples)


ORDERS = {
    "shuffled": np.random.default_rng(1).permutation,
    "backwards": lambda points: points[::-1],
    "columns": lambda points: points[np.argsort(points[:, 0], kind="stable")],
    "blocks": lambda points: points[np.argsort(points[:, 0] > WEST + 4, kind="stable")],
    "repeated": lambda points: np.vstack([points, points[5:70]]),
}


@pytest.mark.parametrize("order", ORDERS)
def test_points_in_any_order(order):
    assert "warning" not in assert_ground(save("a.xyz", lines_of(ORDERS[order](POINTS)))).stderr


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a.dat", "a.asc", "a"])
def test_points_under_any_name(name):
    save(f"in/{name}", XYZ)
    assert_ground("in")


@pytest.mark.parametrize(
    "heading, form",
    [
        ("X Y Z", "{0} {1} {2}"),
        ("# x y z", "{0} {1} {2} 7 ground"),
        ("id;Höhe;Hochwert;Rechtswert", "P{3};{2};{1};{0}"),
        ('"Northing (m)","Easting (m)","Elevation (m)"', "{1},{0},{2}"),
        ("Y (m) X (m) Z (m)", "{1} {0} {2}"),
        (",POINT_X,POINT_Y,band_1", "{3},{0},{1},{2}"),
        ('"y" "x" "layer"', '"{3}" {1} {0} {2}'),
        ("first second third", "{0} {1} {2}"),
        ("", "{3} {0} {1} {2}"),
        ("x,y,height_accuracy,height", "{0},{1},0.15,{2}"),
        ("x,y,z_error,h", "{0},{1},0.15,{2}"),
        ("n,POINT_X,POINT_Y,z", "7,{0},{1},{2}"),
        ("x,y,class,korkeus", "{0},{1},2,{2}"),
        ("x,y,swissALTI3D_name_2019", "{0},{1},{2}"),
        ("fid,Band1,x,y", "{3},{2},{0},{1}"),
        ("OID,pointid,grid_code,POINT_X,POINT_Y", "{3},{3},{2},{0},{1}"),
        ("# DGM1 x y z", "{0} {1} {2}"),
        ("# Format: Y X Z", "{1} {0} {2}"),
        ("# columns: easting northing height", "{0} {1} {2} 2"),
        ("# Lage ETRS89 UTM32 X Y, Hoehe DHHN2016", "{0} {1} {2}"),
        ("Northing Easting Ellipsoidal Height", "{1} {0} {2}"),
        ("X Coord Y Coord Z Coord", "{0} {1} {2}"),
    ],
)
def test_columns(heading, form):
    assert_ground(save("a.csv", f"{heading}\n{lines_of(POINTS, form)}"))


@pytest.mark.parametrize(
    "heading",
    ["Nordwert;Ostwert;Höhe", "Norte;Este;Cota", "Nord;Est;Quota", "Północ;Wschód;Wysokość", "P;I;K"]
    + ["Nord;Øst;Høyde", "Norr;Öst;Höjd"],
)
def test_headings_in_other_languages(heading):
    save("in/a.csv", f"{heading}\n{lines_of(POINTS, '{1};{0};{2}')}")
    assert "warning" not in assert_ground("in").stderr


@pytest.mark.parametrize(
    "title", ["Numeryczny Model Terenu", "Geländemodell DGM1 Bayern", "Of zone north east"]
)
def test_a_title_is_no_heading(title):
    save("in/a.txt", f"{title}\n{XYZ}")
    assert_ground("in")


def test_a_further_column_does_not_make_x_a_row_number():
    text = "x y z\n" + lines_of(points_of(GROUND, 1), "{0} {1} {2} 2")
    convert(save("a.xyz", text)).assert_equals(GROUND)


@pytest.mark.parametrize(
    "heading, form, warning",
    [
        ("", "{0} {1} {2} 87", None),
        ("X Y Ortho Height Intensity", "{0} {1} {2} 87", "taking column 3 as the height;"),
        ("x,y,class,magassag", "{0},{1},2,{2}", "column 3 as the height, but it is constant and column 4"),
        ("X,Y,Z,VALUE", "{0},{1},0,{2}", "column 3 as the height, but it is constant and column 4"),
        ("id,x,y,z,class", "{3},{0},{1},0,2", None),
        ("x,y,z,intensity", "{0},{1},{2},{3}", None),
    ],
)
def test_a_doubtful_height_column_is_named(heading, form, warning):
    stderr = convert(save("a.csv", f"{heading}\n{lines_of(POINTS, form)}")).stderr
    assert warning in stderr if warning else "taking column" not in stderr


def test_a_table_without_a_height_column_is_refused():
    text = "fid,magassag,x,y\n" + lines_of(POINTS, "{3},{2},{0},{1}")
    assert "no height column" in refusal(save("a.csv", text))


def test_an_index_and_notes_beside_the_tiles_are_passed_over():
    save("in/a.xyz", XYZ)
    save("in/a.meta", "Datei: a\nEPSG 25832\n500000 5700000 501000 5701000\n")
    index = lines_of(points_of(GROUND, 1000), "k;{0};{1};2021")
    save("in/index.csv", "Kachel;Rechtswert;Hochwert;Jahr\n" + index)
    stderr = assert_ground("in").stderr
    assert "no height column" in stderr and "pdal" not in stderr


@pytest.mark.parametrize(
    "widths",
    [[1] * 4 + [0] * 2 + [1] * 6, [1] * 9 + [2] * 3, [1] * 11 + [3], [2] * 11 + [16]],
    ids=["gap", "tail", "wedge", "foot"],
)
def test_a_thin_tile_at_the_border(widths):
    inside = np.arange(16) < np.array(widths)[:, None]
    save("in/a.xyz", lines_of(POINTS[inside.ravel()]))
    convert("in", "--bbox", BOX, "--src-crs", "EPSG:28992").assert_equals(GROUND, inside)


def test_two_points_tell_no_cell_size():
    assert "too few points" in refusal(save("a.xyz", lines_of(POINTS[[0, 96]])))


@pytest.mark.parametrize("name, text", [("a.asc", ASC), ("a.xyz", XYZ)], ids=["asc", "xyz"])
def test_a_cut_off_height_is_a_hole(name, text):
    whole = np.ones(GROUND.shape, bool)
    whole[-1, -1] = False
    result = assert_ground(save(name, text[:-2]), whole)
    assert np.array_equal(result.mask == MEASURED, whole)
    assert "cut off?" in result.stderr and result.stderr.count("warning") == 1


def test_a_cut_off_row_gets_a_warning():
    assert "cut off?" in convert(save("a.xyz", lines_of(POINTS[:-5]).rstrip())).stderr
    for text in (lines_of(POINTS[:-5]), XYZ.rstrip(), lines_of(POINTS, "{0} {1} {2:g}").rstrip()):
        assert "cut off?" not in convert(save("a.xyz", text)).stderr


def test_a_changed_digit_in_a_stored_member_is_refused():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("a.xyz", XYZ * 3)
    assert_ground("a.zip")
    before, _, after = Path("a.zip").read_bytes().rpartition(b"81000.25")
    assert "damaged" in refusal(save("a.zip", before + b"81000.75" + after))
    assert "was the download cut off?" in refusal(save("a.zip", before))


def test_missing_points_are_holes():
    holes = np.zeros(GROUND.shape, bool)
    holes[3:6, :] = holes[:, 9] = holes[8, 2] = True
    result = assert_ground(save("a.xyz", lines_of(ORDERS["shuffled"](POINTS[~holes.ravel()]))), ~holes)
    assert np.array_equal(result.mask != MEASURED, holes) and "nodata" not in result.stderr


def test_a_thin_corridor_is_a_grid():
    y, x = np.mgrid[:200, :200]
    inside = abs(x - y) < 5
    result = convert(save("a.xyz", lines_of(points_of(hills(200, 200))[inside.ravel()])))
    result.assert_equals(hills(200, 200), inside, slack=0.006)


@pytest.mark.parametrize("cell, digits", [(0.5, 1), (0.25, 1), (2.5, 0), (1 / 3, 2)])
def test_rounded_coordinates(cell, digits):
    form = f"{{0:.{digits}f}} {{1:.{digits}f}} {{2}}"
    result = convert(save("a.xyz", lines_of(points_of(GROUND, cell), form)))
    result.assert_equals(GROUND)
    true_box = [WEST, NORTH - 12 * cell, WEST + 16 * cell, NORTH]
    assert result.box == pytest.approx(true_box, abs=0.51 * 10**-digits)


def test_noise_in_the_last_digits():
    noise = np.random.default_rng(1).uniform(-0.002, 0.002, POINTS.shape) * [1, 1, 0]
    result = convert(save("a.xyz", lines_of(POINTS + noise, "{0:.4f} {1:.4f} {2}")))
    result.assert_equals(GROUND)
    assert result.box == pytest.approx(BOX, abs=0.002)


def test_of_two_heights_for_one_point_the_highest_wins_with_a_warning():
    text = lines_of(POINTS[:2] - [0, 0, 1]) + XYZ + lines_of(POINTS[9:10] - [0, 0, 1])
    result = assert_ground(save("a.xyz", text))
    assert "a.xyz: a point is given again with another height, 3 times" in result.stderr


@pytest.mark.parametrize("count, digits", [(3, 2), (500, 2), (20000, 2), (500, 0)])
def test_scattered_points_are_refused_with_a_way_to_grid_them(count, digits):
    points = np.round(np.random.default_rng(1).uniform(0, 100, (count, 3)), digits)
    for text in (lines_of(points), lines_of(points[np.lexsort(points.T[:2])])):
        message = refusal(save("a.xyz", text))
        assert "a.xyz: " in message and "no regular grid" in message and "pdal" in message


def test_a_counter_is_never_taken_for_x():
    assert "no regular grid" in refusal(save("a.xyz", lines_of(ORDERS["columns"](POINTS), "{3} {0} {1} {2}")))


def test_a_grid_larger_than_the_memory_for_it():
    """Some columns of 2,600 x 2,000 cells, one after the other."""
    x, y = (a.ravel() for a in np.meshgrid([0, 1, 2, 3, 1300, 2599], np.arange(2000), indexing="ij"))
    text = lines_of(np.column_stack([WEST + x + 0.5, NORTH - y - 0.5, (x + 7 * y) % 100]))
    result = convert(save("a.xyz", text), "--bbox", (WEST, NORTH - 2000, WEST + 4, NORTH))
    result.assert_equals(np.add.outer(7 * np.arange(2000), np.arange(4)) % 100)
