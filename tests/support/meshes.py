"""Readers and checks for 3D models. Triangles are arrays of (triangle, corner, axis), with Z up."""
import json
import re
import struct
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from support.programs import ROOT

CORE = {"": "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"}


def read_stl(path):
    facets = np.fromfile(path, [("normal", "3<f4"), ("corners", "(3,3)<f4"), ("spare", "<u2")], offset=84)
    assert struct.unpack_from("<I", Path(path).read_bytes(), 80) == (len(facets),)
    return facets["corners"].astype(float)


def read_obj(path):
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    vertices = np.array([line[1:] for line in lines if line[0] == "v"], float)
    return vertices[np.array([line[1:] for line in lines if line[0] == "f"], int) - 1]


class Glb:
    def __init__(self, path):
        self.path, self.data = path, Path(path).read_bytes()
        [self.length] = struct.unpack_from("<I", self.data, 12)
        self.json = json.loads(self.data[20 : 20 + self.length])
        self.primitives = [one for mesh in self.json.get("meshes", []) for one in mesh["primitives"]]

    def read(self, index):
        accessor = self.json["accessors"][index]
        view = self.json["bufferViews"][accessor["bufferView"]]
        dtype = np.dtype({5126: "<f4", 5123: "<u2", 5121: "u1"}[accessor["componentType"]])
        count = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}[accessor["type"]]
        return np.ndarray(
            (accessor["count"], count),
            dtype,
            self.data,
            28 + self.length + view.get("byteOffset", 0) + accessor.get("byteOffset", 0),
            (view.get("byteStride", count * dtype.itemsize), dtype.itemsize),
        )

    def corners(self, attribute):
        values = np.concatenate(
            [
                self.read(one["attributes"][attribute])[self.read(one["indices"]).reshape(-1, 3)]
                for one in self.primitives
            ]
        ).astype(float)
        return values if attribute == "COLOR_0" else values[..., [0, 2, 1]] * [1, -1, 1]

    def materials(self):
        """The name of each triangle's."""
        names = [self.json["materials"][one["material"]]["name"] for one in self.primitives]
        return np.repeat(names, [len(self.read(one["indices"])) // 3 for one in self.primitives])

    def assert_valid(self):
        report = subprocess.check_output(["node", ROOT / "tests/support/validate_gltf.mjs", self.path])
        # That remark is for WebGL 1; glTF allows any size.
        assert [one for one in json.loads(report)["messages"] if one["code"] != "IMAGE_NPOT_DIMENSIONS"] == []


class ThreeMf:
    def __init__(self, path):
        with zipfile.ZipFile(path) as package:
            [relation] = ElementTree.fromstring(package.read("_rels/.rels"))
            assert b"3dmodel+xml" in package.read("[Content_Types].xml")
            self.model = ElementTree.fromstring(package.read(relation.get("Target").lstrip("/")))
        objects = {one.get("id"): one for one in self.model.findall("resources/object", CORE)}
        colours = [base.get("displaycolor") for base in self.model.findall(".//base", CORE)]
        self.parts, self.colours = {}, {}
        self.items = self.model.findall("build/item", CORE)
        for item in self.items:
            for component in objects[item.get("objectid")].findall("components/component", CORE):
                part = objects[component.get("objectid")]
                vertices = [[one.get(axis) for axis in "xyz"] for one in part.find("mesh/vertices", CORE)]
                corners = [[one.get(f"v{i}") for i in "123"] for one in part.find("mesh/triangles", CORE)]
                self.parts[part.get("name")] = np.array(vertices, float)[np.array(corners, int)]
                self.colours[part.get("name")] = colours[int(part.get("pindex"))]


READERS = {"stl": read_stl, "obj": read_obj, "glb": lambda path: Glb(path).corners("POSITION")}


def normals_of(triangles):
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def volume_of(triangles):
    return (normals_of(triangles) * triangles[:, 0]).sum() / 6


def facing(triangles, way):
    """Those that face up for 1, or down for -1."""
    return triangles[way * normals_of(triangles)[:, 2] > 0]


def over_cells(triangles, shape, cell=0.5, shift=(0, 0)):
    """The height of one layer of triangles at each cell's centre, or NaN; and which one is there."""
    flat = (triangles[..., :2] - shift) / cell
    areas = np.cross(flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0])
    low = np.ceil(flat.min(axis=1) - 1e-3).astype(int)
    size = np.floor(flat.max(axis=1) + 1e-3).astype(int) - low + 1
    counts = size.prod(axis=1)
    owner = np.repeat(np.arange(len(flat)), counts)
    number = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    points = low[owner] + np.column_stack([number % size[owner, 0], number // size[owner, 0]])
    ways = flat[owner] - points[:, None]
    weights = np.cross(np.roll(ways, -1, axis=1), np.roll(ways, -2, axis=1)) / areas[owner, None]
    inside = np.flatnonzero((weights >= -1e-4).all(axis=1))
    inside = inside[np.argsort(weights[inside].min(axis=1))]  # the best fit is written last
    x, y = points[inside].T
    assert (points[inside] >= 0).all()
    heights, owners = np.full(shape, np.nan), np.full(shape, -1)
    heights[y, x] = (weights * triangles[owner, :, 2]).sum(axis=1)[inside]
    owners[y, x] = owner[inside]
    return heights[::-1], owners[::-1]


def edges_of(triangles):
    points, corners = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    corners = corners.reshape(-1, 3)
    return points, corners.ravel(), np.roll(corners, -1, axis=1).ravel()


def rim_of(surface):
    """The edges that have no twin, each as two points."""
    points, starts, ends = edges_of(surface)
    is_alone = ~np.isin(starts * 2**32 + ends, ends * 2**32 + starts)
    return np.stack([points[starts[is_alone]], points[ends[is_alone]]], axis=1)


def assert_closed(triangles):
    """Each edge is there once in each direction, and the faces at each point form one fan."""
    points, starts, ends = edges_of(triangles)
    keys, twin_keys = starts * 2**32 + ends, ends * 2**32 + starts
    order = np.argsort(keys)
    assert (np.diff(keys[order]) > 0).all() and np.array_equal(keys[order], np.sort(twin_keys))
    twins = order[np.searchsorted(keys[order], twin_keys)]
    turns, fans = twins - twins % 3 + (twins + 1) % 3, np.arange(len(keys))
    for _ in range(16):
        fans, turns = np.minimum(fans, fans[turns]), turns[turns]
    assert len(np.unique(fans)) == len(points)
    assert np.linalg.norm(normals_of(triangles), axis=1).min() > 0 and volume_of(triangles) > 0


def assert_admesh_mends_nothing(path, parts=1):
    report = subprocess.check_output(["admesh", path], text=True, errors="replace")
    for finding in (
        "Total disconnected facets",
        "Degenerate facets",
        "Edges fixed",
        "Facets removed",
        "Facets added",
        "Facets reversed",
        "Backwards edges",
        "Normals fixed",
    ):
        assert re.search(rf"{finding} *: *0\b", report), finding
    assert re.search(rf"Number of parts *: *{parts}\b", report)
