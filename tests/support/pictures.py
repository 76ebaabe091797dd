"""What the viewer draws, and what it should: rays marched through the bilinear surface."""
import numpy as np
from PIL import Image

from support.heightmap import write_heightmap
from support.programs import viewer


def read_elevations(path):
    """Top row first."""
    with open(path, "rb") as file:
        assert file.readline() == b"Pf\n"
        width, height = map(int, file.readline().split())
        order = "<" if float(file.readline()) < 0 else ">"
        return np.frombuffer(file.read(), f"{order}f4").reshape(height, width)[::-1]


def elevations(*arguments, **options):
    viewer(*arguments, "--elevations", "view.pfm", **options)
    return read_elevations("view.pfm")


def screenshot(*arguments, **options):
    viewer(*arguments, "--screenshot", "view.png", **options)
    return np.array(Image.open("view.png"), float)


def write_trench(path, rows, columns):
    """Along the longer side, or the diagonal of a square, and too narrow for any node of the pyramid.

    Returns the map, an eye at one end, and a point on the wall that closes the other.
    """
    south, east = np.ogrid[:rows, :columns]
    if rows == columns:
        is_floor, ends = abs(south - east) <= 1, [(4.5, rows - 4.5), (columns - 4, 4)]
    elif rows > columns:
        is_floor, ends = abs(east - 7.5) < 1, [(8, rows - 4.5), (8, 4)]
    else:
        is_floor, ends = abs(south - 7.5) < 1, [(4.5, rows - 8), (columns - 4, rows - 8)]
    heights = np.where(is_floor & (south < rows - 4) & (east < columns - 4), 0.0, 40.0)
    heightmap = write_heightmap(path, heights)
    eye, target = (np.add(end, heightmap.box[:2]).tolist() for end in ends)
    return heightmap, (*eye, 10), (*target, 20)


def surface_at(heightmap, x, y):
    """Bilinear between cell centres; NaN off the map."""
    west, south, east, north = heightmap.box
    rows, columns = heightmap.heights.shape
    u = np.clip((x - west) / (east - west) * columns - 0.5, 0, columns - 1)
    v = np.clip((north - y) / (north - south) * rows - 0.5, 0, rows - 1)
    i, j = np.minimum(u, columns - 2).astype(int), np.minimum(v, rows - 2).astype(int)
    z = heightmap.heights
    upper = z[j, i] + (u - i) * (z[j, i + 1] - z[j, i])
    lower = z[j + 1, i] + (u - i) * (z[j + 1, i + 1] - z[j + 1, i])
    return np.where(
        (x >= west) & (x <= east) & (y >= south) & (y <= north), upper + (v - j) * (lower - upper), np.nan
    )


def rays(eye, target, size, columns, rows, fov_deg=45):
    """Unit directions through places in pixels, counted from the top left."""
    forward = np.subtract(target, eye) / np.linalg.norm(np.subtract(target, eye))
    right = np.cross(forward, (0, 0, 1)) / np.hypot(*forward[:2])
    focal = size[1] / 2 / np.tan(np.radians(fov_deg / 2))
    ways = (
        focal * forward
        + np.multiply.outer(columns - size[0] / 2, right)
        + np.multiply.outer(size[1] / 2 - rows, np.cross(right, forward))
    )
    return ways / np.linalg.norm(ways, axis=-1, keepdims=True)


def first_hits(heightmap, eye, ways, reach_m, step_m=0.05):
    """The surface's height where each ray first is under it, or NaN."""
    hits = np.full(len(ways), np.nan)
    for start in np.arange(0, reach_m, 200 * step_m):
        open_rays = np.nonzero(np.isnan(hits))[0]
        distances = start + step_m * np.arange(200)
        x, y, z = np.moveaxis(eye + ways[open_rays, None] * distances[:, None], -1, 0)
        is_under = z <= surface_at(heightmap, x, y)
        first = z[np.arange(len(open_rays)), is_under.argmax(axis=1)]
        hits[open_rays] = np.where(is_under.any(axis=1), first, np.nan)
    return hits


def share_right(shown, heightmap, eye, target, reach_m, count=400):
    """A pixel is right when it is within 0.25 m of what the surface shows anywhere inside it."""
    random = np.random.default_rng(5)
    size = shown.shape[::-1]
    columns, rows = random.integers(0, size[0], count), random.integers(0, size[1], count)
    truth = np.array(
        [
            first_hits(
                heightmap, np.array(eye), rays(eye, target, size, columns + across, rows + down), reach_m
            )
            for across, down in [(0.5, 0.5), (0, 0), (1, 0), (0, 1), (1, 1)]
        ]
    )
    judged = np.all(truth > heightmap.heights.min() - 0.1, axis=0)
    assert judged.sum() > count / 4
    value, truth = shown[rows, columns][judged], truth[:, judged]
    return np.mean((value >= truth.min(axis=0) - 0.25) & (value <= truth.max(axis=0) + 0.25))
