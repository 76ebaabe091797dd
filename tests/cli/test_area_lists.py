"""Many areas in one run."""
import json
from pathlib import Path

import pytest
from osgeo import gdal, ogr

from support import rasters
from support.heightmap import Heightmap
from support.programs import contents, json_lines, prep

CLEAN = "name,xmin,ymin,xmax,ymax\ncafé,81010.5,454950,81030,454970.5\npark,81050,454910,81090,454940\n"
BOXES = {"café": [81010.5, 454950, 81030, 454970.5], "park": [81050, 454910, 81090, 454940]}
DUTCH = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture(autouse=True)
def land(in_scratch_folder):
    rasters.write("dsm.tif", rasters.hills(200, 200))


def run_list(content, *options, name="sites.csv", status=0):
    if content is not None:
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    result = prep("dsm.tif", "--areas", name, "-o", "out/{name}.png", "--json", *options, status=status)
    return json_lines(result), result.stderr


def boxes_of(lines):
    return {line["name"]: line["bbox"] for line in lines if line["ok"]}


def test_each_area_equals_a_separate_call():
    assert boxes_of(run_list(CLEAN)[0]) == BOXES
    for name, box in BOXES.items():
        prep("dsm.tif", "--bbox", box, "-o", f"single/{name}.png")
    assert contents("out") == contents("single")


@pytest.mark.parametrize(
    "content",
    [
        DUTCH,
        "sep=;\r\n" + DUTCH.replace("\n", "\r\n"),
        CLEAN.encode("utf-8-sig"),
        DUTCH.encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode() + "# één regel erbij".encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        "Sites of 2026;;;;\n;;;;\n" + DUTCH.replace("\npark", "\n\n;;;;\npark") + ";;;;\n",
        CLEAN.split("\n", 1)[1],
        CLEAN.replace(",", " , "),
        "YMAX,Note,X max (m),Name,x_min,Y Min\n"
        '"454970,5","a ""b"",\nc",81030,café,"81010,5",454950\n454940,,81090,park,81050,454910',
        "naam;xmin;ymin;xmax;ymax\ncafé;81.010,5;454.950;81.030;454.970,5\n"
        "park;81 050;454 910;81 090;454 940\n",
    ],
    ids=range(13),
)
def test_lists_as_spreadsheets_save_them(content):
    assert boxes_of(run_list(content)[0]) == BOXES


@pytest.mark.parametrize(
    "row, cause",
    [
        ("bad,81000,abc,81010,454990", "ymin 'abc' is not a number"),
        ("bad,81000,454980", "xmax '' is missing"),
        ("bad,81010,454980,81000,454990", "xmin must be below xmax"),
        ("bad,1000,1000,1010,1010", "outside the input"),
        ("bad,81000,5,454980,81010,454990", "6 fields"),
        ("bad,nan,454980,81010,454990", "not a number"),
    ],
)
def test_a_bad_area_is_reported_and_does_not_stop_the_rest(row, cause):
    lines, stderr = run_list(CLEAN.replace("park", f"{row}\npark"), status=1)
    assert [line["ok"] for line in lines] == [True, False, True] and boxes_of(lines) == BOXES
    assert "sites.csv, line 3" in lines[1]["error"] and cause in lines[1]["error"] and cause in stderr


@pytest.mark.parametrize(
    "content, cause",
    [
        ("a;b\n1;2\n", "line 1: expected a header"),
        ("", "holds no area"),
        (CLEAN + '"open,1,2,3,4\n', "line 4"),
        ("name;xmin;ymin;xmax;ymax\na;81.010;454.950;81.030;454.970\n", "thousands or decimals"),
    ],
)
def test_a_list_that_makes_no_sense(content, cause):
    assert cause in run_list(content, status=1)[1]


def test_names_stay_text_and_inside_the_folder():
    names = [
        "../x",
        "a/b",
        "a_b",
        "</script>",
        "twin",
        "Twin",
        "twin",
        "$(touch owned)",
        "",
        "..",
        "\x1b[2J",
        "n" * 400,
    ]
    rows = [f"{name},{81000 + 5 * i},454990,{81005 + 5 * i},455000" for i, name in enumerate(names)]
    lines, stderr = run_list("\n".join(["name,xmin,ymin,xmax,ymax", *rows]))
    assert [line["name"] for line in lines] == names and "\x1b" not in stderr
    assert (
        len({line["output"].lower() for line in lines}) == len(names) and lines[2]["output"] == "out/a_b.png"
    )
    for i, line in enumerate(lines):
        assert (
            Path(line["output"]).parent == Path("out") and Heightmap(line["output"]).box[0] == 81000 + 5 * i
        )
    assert sorted(path.name for path in Path().iterdir()) == ["dsm.tif", "out", "sites.csv"]


def write_geojson(path, geometries):
    features = [
        {"type": "Feature", "properties": {"code": 7, "Name": name}, "geometry": geometry}
        for name, geometry in geometries.items()
    ]
    Path(path).write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def in_degrees(*points):
    return [
        [float(value) for value in rasters.transform("EPSG:28992", "EPSG:4326", *point)] for point in points
    ]


@pytest.mark.parametrize("name", ["sites.geojson", "sites.gpkg", "sites.shp"])
def test_vector_files_in_their_own_crs(name):
    write_geojson(
        "source.geojson",
        {
            site: {"type": "Polygon", "coordinates": [in_degrees((w, s), (e, s), (e, n), (w, n), (w, s))]}
            for site, (w, s, e, n) in BOXES.items()
        },
    )
    gdal.VectorTranslate(name, "source.geojson")
    found = boxes_of(run_list(None, name=name)[0])
    assert found == {site: pytest.approx(box, abs=0.51) for site, box in BOXES.items()}


def test_points_need_a_size():
    write_geojson(
        "p.geojson", {"a": {"type": "Point", "coordinates": in_degrees((81050, 454950))[0]}, "b": None}
    )
    assert "--size" in run_list(None, name="p.geojson", status=1)[0][0]["error"]
    lines, _ = run_list(None, "--size", 20, name="p.geojson", status=1)
    assert lines[0]["bbox"] == pytest.approx([81040, 454940, 81060, 454960], abs=0.51)
    assert "no geometry" in lines[1]["error"]


@pytest.mark.parametrize(
    "content, options",
    [
        ("name,x,y\n#1,81050,454950\n", ()),
        ("Northing (m);Easting (m);Site;Side;Way\n454950,0;81050,0;#1;east;north\n", ()),
        ("name,lat,lon\n#1,{1},{0}\n", ()),
        ("Longitude\tLatitude\tNaam\tx\ty\n{0}\t{1}\t#1\t0\t0\n", ()),
        ("name,x,y\n#1,{0},{1}\n", ("--area-crs", "EPSG:4326")),
    ],
)
def test_a_table_of_points(content, options):
    content = content.format(*in_degrees((81050, 454950))[0])
    assert "--size" in run_list(content, *options, status=1)[0][0]["error"]
    lines, stderr = run_list(content, "--size", "20x10", *options)
    assert boxes_of(lines) == {"#1": pytest.approx([81040, 454945, 81060, 454955], abs=0.51)}
    assert "warning" not in stderr


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_a_geojson_as_windows_saves_it(encoding):
    write_geojson("p.geojson", {"café": {"type": "Point", "coordinates": in_degrees((81050, 454950))[0]}})
    content = Path("p.geojson").read_text().replace("\\u00e9", "é").encode(encoding)
    [line], stderr = run_list(content, "--size", 20, name="p.geojson")
    assert line["output"] == "out/café.png" and ("not UTF-8" in stderr) == (encoding == "cp1252")


def test_a_geojson_that_is_not_in_degrees_takes_the_area_crs():
    write_geojson("p.geojson", {"a": {"type": "Point", "coordinates": [81050, 454950]}})
    assert "--area-crs" in run_list(None, "--size", 20, name="p.geojson", status=1)[1]
    lines, _ = run_list(None, "--size", 20, "--area-crs", "EPSG:28992", name="p.geojson")
    assert boxes_of(lines) == {"a": [81040, 454940, 81060, 454960]}


@pytest.mark.parametrize("extension", "geojson geojsonl gml gpkg shp fgb xlsx ods csv".split())
def test_names_that_look_like_dates_or_numbers_stay(extension):
    cases = [(name, ogr.OFTString) for name in ("2024-05-01", "007", "1.10")] + [("2024-05-01", ogr.OFTDate)]
    for i, (name, kind) in enumerate(cases[: 3 if extension == "csv" else 4]):
        source = gdal.GetDriverByName("Memory").Create("", 0, 0, 0, gdal.GDT_Unknown)
        layer = source.CreateLayer("sites", rasters.reference("EPSG:28992"), ogr.wkbPoint)
        for field in (("name", kind), ("x", ogr.OFTReal), ("y", ogr.OFTReal)):
            layer.CreateField(ogr.FieldDefn(*field))
        feature = ogr.Feature(layer.GetLayerDefn())
        feature["name"], feature["x"], feature["y"] = name, 81050, 454950
        feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT(81050 454950)"))
        layer.CreateFeature(feature)
        gdal.VectorTranslate(f"{i}.{extension}", source)
        Path(f"{i}.xsd").unlink(missing_ok=True)  # GML often comes without its schema
        [line], _ = run_list(None, "--size", 20, name=f"{i}.{extension}")
        assert (line["name"], line["output"]) == (name, f"out/{name}.png")
    assert not list(Path().glob("*.gfs"))


def test_a_workbook():
    Path("sites.csv").write_text(CLEAN)
    gdal.VectorTranslate("sites.xlsx", "sites.csv")
    assert boxes_of(run_list(None, name="sites.xlsx")[0]) == BOXES


def test_shards_of_a_list_give_the_bytes_of_one_run():
    run_list(CLEAN)
    Path("out").rename("whole")
    assert sorted(len(run_list(None, "--shard", f"{i}/3")[0]) for i in range(3)) == [0, 1, 1]
    assert contents("out") == contents("whole")
