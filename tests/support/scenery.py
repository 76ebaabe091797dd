"""Small maps with classes, of shapes that a formula gives."""
import numpy as np
from PIL import Image

from support.heightmap import write_heightmap

X, Y = 155000, 463000
OTHER, GROUND, TREE, BUILDING, WATER, BRIDGE = 1, 2, 5, 6, 9, 17
CELL_M = 0.5


def places(side_m, pixels):
    """East and north of the middle, at the centres of so many pixels a side."""
    along = (np.arange(pixels) + 0.5) * side_m / pixels - side_m / 2
    return np.meshgrid(along, -along)


def turned(east, north, degrees):
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return east * cosine + north * sine, north * cosine - east * sine


def write_scenery(path, heights, classes, **fields):
    """The middle of the map lies at (X, Y)."""
    Image.fromarray(classes.astype(np.uint8), "P").save(f"{path}.classes.png", bits=8)
    corner = (X - heights.shape[1] * CELL_M / 2, Y - heights.shape[0] * CELL_M / 2)
    return write_heightmap(path, heights, CELL_M, corner, classes=f"{path}.classes.png", **fields)


def write_street(path, **fields):
    """A house, a tree of 14 m at (-10, 0), a car, and a canal with a bridge and a boat."""
    east, north = places(64, 128)
    heights, classes = np.zeros_like(east), np.full(east.shape, GROUND)
    from_trunk = np.hypot(east + 10, north)
    pits = np.random.default_rng(3).uniform(0.6, 1, east.shape)
    for where, height, code in [
        ((abs(east + 12) < 8) & (abs(north - 20) < 5), 12 - abs(north - 20), BUILDING),
        (from_trunk < 5, (7 + 7 * np.sqrt(np.clip(1 - from_trunk**2 / 25, 0, 1))) * pits, TREE),
        ((abs(east + 10) < 2) & (abs(north + 20) < 1), 1.5, OTHER),
        (abs(east - 15) < 7, 0, WATER),
        ((abs(east - 15) < 7) & (abs(north) < 3), 2.5, BRIDGE),
        ((abs(east - 17) < 2) & (abs(north + 18) < 6), 1.8, OTHER),
    ]:
        heights, classes = np.where(where, height, heights), np.where(where, code, classes)
    return write_scenery(path, heights, classes, **fields)
