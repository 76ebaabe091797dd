"""How near the model's roofs stay to the map. Usage: roofs.py BUILD DSM DTM [DSM DTM...]"""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal

BUILDING = 6
TOLERANCE_M = 0.5
WALL_M = 2  # a larger step between a cell's neighbours is the edge of a roof


def around(cells: NDArray[np.float32], reach: int) -> NDArray[np.float32]:
    side = 2 * reach + 1
    return np.lib.stride_tricks.sliding_window_view(np.pad(cells, reach, "edge"), (side, side))


def measure(programs: Path, surface: str, terrain: str, work: Path) -> tuple[float, float]:
    """The shares a metre inside the outline, without and with the walls between roofs."""
    for name in ("map.png", "map.tif"):
        call = ["--dsm", surface, "--dtm", terrain, "--classes", "--quiet", "-o", str(work / name)]
        subprocess.run([programs / "hoogte-prep", *call], check=True, stdout=subprocess.DEVNULL)
    call = [str(work / "map.png"), "--top", "--style", "model", "--elevations", str(work / "view.pfm")]
    subprocess.run([programs / "hoogte-viewer", *call], check=True)
    heights = gdal.Open(str(work / "map.tif")).ReadAsArray()
    shown = np.frombuffer((work / "view.pfm").read_bytes()[-4 * heights.size :], "f4")
    is_near = np.abs(shown.reshape(heights.shape)[::-1] - heights) < TOLERANCE_M
    classes = gdal.Open(str(work / "map.png.classes.png")).ReadAsArray()
    is_inside = (around(classes, 2) == BUILDING).all(axis=(2, 3))
    is_clear = np.ptp(around(heights, 1), axis=(2, 3)) < WALL_M
    return float(is_near[is_inside & is_clear].mean()), float(is_near[is_inside].mean())


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    for dsm, dtm in zip(sys.argv[2::2], sys.argv[3::2]):
        with tempfile.TemporaryDirectory() as folder:
            clear, inside = measure(Path(sys.argv[1]) / "bin", dsm, dtm, Path(folder))
        print(f"{dsm}: away from all edges {clear:.1%}, with the walls between roofs {inside:.1%}")
