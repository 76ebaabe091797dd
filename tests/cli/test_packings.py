"""Archives, and what is no raster. The truth is the array that was packed."""
import bz2
import gzip
import io
import lzma
import os
import resource
import signal
import struct
import subprocess
import tarfile
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr

from support import rasters
from support.pdok import Pdok
from support.programs import convert, json_lines, prep, refusal, started
from support.rasters import NORTH, WEST, hills, write

GROUND = hills(40, 60)


@pytest.fixture
def pdok():
    server = Pdok(None)
    yield server
    server.shutdown()
    server.server_close()


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*.*")}


def tiles(driver="GTiff", extension="tif", ground=GROUND):
    """The two halves of the ground, with their companions."""
    for i in range(2):
        half = ground[:, 30 * i : 30 * i + 30]
        write(f"made/dtm_{i}.{extension}", half, west=WEST + 15 * i, nodata=-9999, driver=driver)
    return files_in("made")


def as_zip(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def as_tar(members):
    """A member is its bytes, or the type and target of a link."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, tuple):
                entry.type, entry.linkname = content
                content = b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


def by_cmake(members, *options):
    for name, content in members.items():
        Path("loose", name).parent.mkdir(parents=True, exist_ok=True)
        Path("loose", name).write_bytes(content)
    subprocess.run(
        ["cmake", "-E", "tar", "cf", "../by_cmake", *options, *members],
        cwd="loose",
        check=True,
        env={**os.environ, "LC_ALL": "C.UTF-8"},
    )
    return Path("by_cmake").read_bytes()


def as_rar(members):
    """RAR 4, with its members stored."""

    def block(kind, flags, body=b""):
        header = struct.pack("<BHH", kind, flags, 7 + len(body)) + body
        return struct.pack("<H", zlib.crc32(header) & 0xFFFF) + header

    data = b"Rar!\x1a\x07\0" + block(0x73, 0, bytes(6))
    for name, content in members.items():
        size, crc = len(content), zlib.crc32(content)
        facts = struct.pack("<IIBIIBBHI", size, size, 3, crc, 0, 20, 0x30, len(name.encode()), 0o100644)
        data += block(0x74, 0x8000, facts + name.encode()) + content
    return data + block(0x7B, 0)


PACKERS = {
    "all.7z": lambda members: by_cmake(members, "--format=7zip"),
    "all.zip": as_zip,
    "bzip2.zip": lambda members: as_zip(members, zipfile.ZIP_BZIP2),
    "all.rar": as_rar,
    "all.tar": as_tar,
    "all.tar.gz": lambda members: gzip.compress(as_tar(members)),
    "all.tgz": lambda members: gzip.compress(as_tar(members)),
    "all.tar.bz2": lambda members: bz2.compress(as_tar(members)),
    "all.tar.xz": lambda members: lzma.compress(as_tar(members)),
    "all.tar.zst": lambda members: by_cmake(members, "--zstd"),
}


def save(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content)
    return name


def assert_ground(*arguments, **options):
    result = convert(*arguments, **options)
    result.assert_equals(GROUND)
    assert result.box == [WEST, NORTH - 20, WEST + 30, NORTH] and result.meta["crs"] == "EPSG:28992"
    assert "/vsi" not in result.stderr + str(result.meta)
    return result


def refused(*arguments, **options):
    message = refusal(*arguments, **options)
    assert "/vsi" not in message and ".cpp" not in message
    return message


@pytest.mark.parametrize("name", PACKERS)
def test_each_kind_of_archive(name):
    members = {f"data/{member}": content for member, content in tiles().items()}
    result = assert_ground(save(f"in/{name}", PACKERS[name]({**members, "readme.txt": b"1 2 3 go\nand so"})))
    assert result.meta["sources"] == ["dtm_0.tif", "dtm_1.tif"]
    assert f"{name}/data/dtm_1.tif" in result.stderr
    assert f"{name}/readme.txt" in result.stderr and "warning" not in result.stderr


@pytest.mark.parametrize("driver, extension", [("AAIGrid", "asc"), ("EHdr", "bil"), ("ENVI", "img")])
@pytest.mark.parametrize("name", ["all.7z", "all.zip", "all.tar.gz"])
def test_companions_stay_beside_their_raster(name, driver, extension):
    assert_ground(save(name, PACKERS[name](tiles(driver, extension))))


@pytest.mark.parametrize("suffix, compress", [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_lone_compressed_file_finds_the_prj_beside_it(suffix, compress):
    for name, content in tiles("AAIGrid", "asc").items():
        if name.endswith(".asc"):
            name, content = f"{name}.{suffix}", compress.compress(content)
        save(f"in/{name}", content)
    assert assert_ground("in").meta["sources"] == [f"dtm_0.asc.{suffix}", f"dtm_1.asc.{suffix}"]


@pytest.mark.parametrize("outer", ["all.zip", "all.7z", "all.tar.gz", "all.tar"])
@pytest.mark.parametrize("inner", ["all.zip", "all.7z", "all.tar.xz"])
def test_archives_within_archives(outer, inner):
    members = {f"{name[:5]}/{inner}": PACKERS[inner]({name: content}) for name, content in tiles().items()}
    result = assert_ground(save(outer, PACKERS[outer](members)))
    assert f"{outer}/dtm_0/{inner}/dtm_0.tif" in result.stderr


@pytest.mark.parametrize("name", ["download", "dtm.tif", "dtm.zip", "{odd} 100%.gz"])
@pytest.mark.parametrize("kind", ["all.zip", "all.tgz"])
def test_the_content_tells_an_archive_whatever_its_name(name, kind):
    assert_ground(save(name, PACKERS[kind](tiles())))


@pytest.mark.parametrize("name", ["all.7z", "bzip2.zip", "all.zip", "all.tar"])
def test_names_in_any_script(name):
    members = {f"Höhe 標高/{member}": content for member, content in tiles().items()}
    result = assert_ground(save(name, PACKERS[name](members)), env={"LC_ALL": "C"})
    assert f"{name}/Höhe 標高/dtm_0.tif" in result.stderr


def test_a_vrt_finds_its_parts_in_the_archive():
    members = {f"parts/{name}": content for name, content in tiles().items()}
    gdal.BuildVRT("made/dtm.vrt", ["made/dtm_0.tif", "made/dtm_1.tif"]).FlushCache()
    members["index/dtm.vrt"] = Path("made/dtm.vrt").read_bytes().replace(b">dtm_", b">../parts/dtm_")
    assert "warning" not in assert_ground(save("all.tar", as_tar(members))).stderr


@pytest.mark.parametrize("packer", [as_tar, as_zip])
def test_members_never_leave_the_archive(packer):
    first, second = tiles().values()
    members = {"../../up/dtm_0.tif": first, f"{Path.cwd()}/root/dtm_1.tif": second}
    if packer is as_tar:
        members["dtm_link.tif"] = (tarfile.SYMTYPE, str(Path(write("secret.tif", GROUND + 50)).resolve()))
    Path("a/b").mkdir(parents=True)
    result = assert_ground(save("all", packer(members)), env={"TMPDIR": "a/b"})
    assert len(result.meta["sources"]) == 2
    assert not Path("up").exists() and not Path("root").exists() and not list(Path("a/b").iterdir())


def test_a_hard_link_in_a_tar_is_its_file():
    members = tiles("AAIGrid", "asc")
    members = {"crs": members["dtm_0.prj"], **members}
    members["dtm_0.prj"] = members["dtm_1.prj"] = (tarfile.LNKTYPE, "crs")
    assert_ground(save("all.tar", as_tar(members)))


@pytest.mark.parametrize("output", ["map.png", "map.r16", "map.tif"])
@pytest.mark.parametrize("name", ["all.7z", "all.zip"])
def test_a_heightmap_in_an_archive_is_read_by_its_sidecar(name, output):
    holed = GROUND.copy()
    holed[10:14, 10:14] = np.nan
    prep(write("dtm.tif", holed), "--mask", "-o", f"made/{output}")
    direct, packed = convert(f"made/{output}"), convert(save(name, PACKERS[name](files_in("made"))))
    packed.assert_equals(GROUND, where=~np.isnan(holed), slack=direct.step + 1e-4)
    assert packed.mask.any() and np.array_equal(packed.mask, direct.mask)
    assert packed.meta["height_kind"] == "terrain" and packed.box == direct.box


@pytest.mark.parametrize("name", ["map.png", "map.r16", "all.7z", "all.tar.gz", "dtm.asc"])
def test_by_url(pdok, name):
    if name in PACKERS:
        save(name, PACKERS[name](tiles()))
    elif name.startswith("map"):
        prep(write("dtm.tif", GROUND), "--mask", "-o", name)
    else:
        write(name, GROUND, nodata=-9999, driver="AAIGrid")
    result = convert(f"{pdok.url}/files/{name}?key=secret")
    result.assert_equals(GROUND, slack=1e-3)
    assert result.meta["crs"] == "EPSG:28992" and "secret" not in result.stderr + str(result.meta)


def test_two_addresses_that_differ_in_their_query_keep_their_own_members(pdok):
    save("get", as_zip(tiles()))
    result = assert_ground(f"{pdok.url}/files/get?id=1", f"{pdok.url}/files/get?id=2")
    assert "get (input 2)/dtm_0.tif" in result.stderr


@pytest.mark.parametrize("name", PACKERS)
def test_a_cut_off_archive_is_named(name):
    data = PACKERS[name](tiles())
    save(f"in/{name}", data[: min(len(data) * 2 // 3, 8000)])
    for given in ("in", f"in/{name}"):
        message = refused(given)
        assert f"in/{name}" in message and "cut off" in message


@pytest.mark.parametrize("name", ["all.tar.gz", "all.7z", "all.tar.xz"])
def test_a_changed_byte_never_becomes_a_height(name):
    noise = np.random.default_rng(1).uniform(0, 100, GROUND.shape)
    data = bytearray(PACKERS[name](tiles(ground=noise)))
    data[len(data) // 2] ^= 1
    assert name in refused(save(name, data))


def test_a_cut_off_zip_is_not_taken_for_the_last_zip_in_it():
    data = as_zip({f"{name}.zip": as_zip({name: tile}) for name, tile in tiles().items()}, zipfile.ZIP_STORED)
    assert "all.zip: not a readable zip" in refused(save("all.zip", data[: len(data) * 2 // 3]))


def test_a_damaged_member_is_named_as_the_user_knows_it():
    inner = as_zip({"dtm.tif": tiles()["dtm_0.tif"][:100]})
    assert "all.zip/data/a.zip/dtm.tif: " in refused(save("all.zip", as_zip({"data/a.zip": inner})))
    assert "all.zip/data/a.zip: " in refused(save("all.zip", as_zip({"data/a.zip": inner[:-30]})))


def test_an_encrypted_archive():
    data = bytearray(as_zip({"dtm.tif": tiles()["dtm_0.tif"]}))
    data[6] = data[data.rindex(b"PK\1\2") + 8] = 1
    assert "a.zip: the archive is encrypted" in refused(save("a.zip", data))


def test_the_limit_on_nesting():
    data = as_zip(tiles())
    for _ in range(7):
        data = as_zip({"a.zip": data})
    assert_ground(save("deep.zip", data))
    message = refused(save("deeper.zip", as_zip({"a.zip": data})))
    assert "deeper.zip: archives nest past the limit of 8" in message


def test_the_limit_on_size():
    data = bytearray(as_zip({"dtm.tif": bytes(100)}))
    for size_at in (22, data.rindex(b"PK\1\2") + 24):
        data[size_at : size_at + 4] = struct.pack("<I", 600_000_000)
    message = refused(save("bomb.zip", as_zip({"a.zip": data, "b.zip": data})))
    assert "bomb.zip: it unpacks to more than the limit" in message


def test_no_room_to_unpack():
    name = save("all.7z", PACKERS["all.7z"](tiles()))
    assert "all.7z: cannot unpack it in absent" in refused(name, env={"TMPDIR": "absent"})
    message = refused(name, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000)))
    assert "all.7z: cannot unpack it" in message and "TMPDIR" in message


def test_not_even_a_kill_leaves_scratch_files(pdok):
    Path("scratch").mkdir()
    held = []

    def kill(handler):
        held.extend(os.readlink(link) for link in Path(f"/proc/{process.pid}/fd").iterdir())
        process.kill()

    name = save("all.7z", PACKERS["all.7z"](tiles()))
    pdok.standing_fault = kill
    arguments = [name, f"{pdok.url}/stall", "-o", "a.png"]
    with started("hoogte-prep", *arguments, env={"TMPDIR": "scratch"}) as process:
        assert process.wait() == -signal.SIGKILL
    assert any("/scratch/" in path for path in held) and not list(Path("scratch").iterdir())


def test_hundreds_of_tiles_need_few_file_handles():
    header = "ncols 2\nnrows 1\nxllcorner {}\nyllcorner 0\ncellsize 1\n{} {}\n"
    members = {f"dtm_{i}.asc": header.format(2 * i, 2 * i, 2 * i + 1).encode() for i in range(300)}
    result = convert(
        save("all.tar.gz", gzip.compress(as_tar(members))),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)),
    )
    result.assert_equals(np.arange(600.0)[None])


@pytest.mark.parametrize("name", ["all.tar", "all.zip"])
def test_resume_follows_the_content_of_an_archive(name):
    def is_skipped():
        return json_lines(prep(name, "--resume", "--json", "-o", "a.png"))[0]["status"] == "skipped"

    save(name, PACKERS[name](tiles("AAIGrid", "asc")))
    assert not is_skipped()
    first = Path("a.png").read_bytes(), Path("a.png.json").read_bytes()
    os.utime(name, (1, 1))
    assert is_skipped()
    prep(name, "--threads", 1, "-o", "a.png")
    assert first == (Path("a.png").read_bytes(), Path("a.png.json").read_bytes())
    save(name, PACKERS[name](tiles("AAIGrid", "asc", GROUND + 1)))
    assert not is_skipped()


def write_vector(path, driver):
    Path(path).parent.mkdir(exist_ok=True)
    dataset = ogr.GetDriverByName(driver).CreateDataSource(path)
    layer = dataset.CreateLayer("index", rasters.reference("EPSG:4326"), ogr.wkbPoint)
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT (4 52)"))
    layer.CreateFeature(feature)


LAS = b"LASF" + bytes(400)
JPGIS = b'<?xml version="1.0"?><Dataset xmlns:gml="http://www.opengis.net/gml/3.2"><DEM gml:id="a">'
VECTORS = {"a.gpkg": "GPKG", "a.shp": "ESRI Shapefile", "a.kml": "KML", "a.geojson": "GeoJSON"}


@pytest.mark.parametrize("is_packed", [True, False])
def test_what_is_no_elevation_raster_is_passed_over(is_packed):
    tiles()
    for name, driver in VECTORS.items():
        write_vector(f"made/{name}", driver)
    others = {
        "a.laz": LAS,
        "README.txt": b"Heights of\n2021 2022 2023\nare in here.\n",
        "key.asc": b"-----BEGIN PGP SIGNATURE-----\n",
        "letter.docx": as_zip({"word/dtm.tif": b"no raster"}),
        "sites.csv": b"name,xmin,ymin,xmax,ymax\na,0,0,1,1\nb,1,0,2,1\nc,0,1,1,2\nd,1,1,2,2\n",
        "boxes.csv": b"0,0,1,1\n1,0,2,1\n0,1,1,2\n1,1,2,2\n",
        "rain.csv": b"year,month,mm\n2020,1,30\n2020,2,41\n2021,1,12\n2021,2,7\n",
        "gauge.txt": b"".join(b"%d 7 0.5\n" % day for day in range(20)),
        "notes.dat": b"1 8 3\n5 2 4\n7 7 1\n9 and no more\n",
    }
    for name, content in others.items():
        save(f"made/{name}", content)
    result = assert_ground(save("all.zip", as_zip(files_in("made"))) if is_packed else "made", "--verbose")
    assert "warning" not in result.stderr and "damaged" not in result.stderr
    passed_over = "".join(line for line in result.stderr.splitlines() if "passed over" in line)
    assert all(name in passed_over for name in [*VECTORS, *others])


@pytest.mark.parametrize(
    "name, content, advice",
    [
        ("tile.copc.laz", LAS, "pdal translate"),
        ("dem.xml", JPGIS, "jpgis-dem xml2tif"),
        ("a.gpkg", None, "a vector file"),
        ("a.shp", None, "a vector file"),
        ("tiles.zip", b"<!DOCTYPE html><html>Log in</html>", "HTML or XML page"),
        ("index.html", b"<!DOCTYPE html><html>Log in</html>", "HTML or XML page"),
    ],
)
def test_what_is_not_read_is_named_with_a_way_on(name, content, advice):
    save("in/about.txt", b"Some words")
    if content:
        save(f"in/{name}", content)
    else:
        write_vector(f"in/{name}", VECTORS[name])
    for given in (f"in/{name}", "in", save("all.zip", as_zip(files_in("in")))):
        message = refused(given)
        assert f"/{name}: " in message and advice in message


def test_an_archive_without_a_raster():
    assert "a.zip: the archive holds no raster" in refused(save("a.zip", as_zip({"about.txt": b"words"})))
