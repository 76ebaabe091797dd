"""Scores the classes on real sites. Usage: classes.py PREP DATA, with DATA as for HOOGTE_TEST_DATA."""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal

SITES = ["ahn/amsterdam-jordaan", "ahn/leiden-centre", "ahn/motorway-sassenheim", "ahn/delft-highest-point",
         "world/france-village"]
# By name: the bit in a truth file, and the class's code.
JUDGED = {"buildings": (1, 6), "trees": (2, 5), "water": (4, 9)}
LEAST_CELLS = 100


def filled_copy(terrain: Path, folder: Path) -> Path:
    """As most countries publish theirs."""
    copy = gdal.Translate(str(folder / "filled.tif"), str(terrain))
    gdal.FillNodata(copy.GetRasterBand(1), None, 2000, 0, ["TEMP_FILE_DRIVER=MEM"])
    copy.FlushCache()
    return folder / "filled.tif"


def shares_of(prep: str, site: Path, truth_path: Path, form: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        terrain = filled_copy(site / "dtm.tif", Path(folder)) if form == "filled" else site / "dtm.tif"
        models = ["--dsm", str(site / "dsm.tif")] + ([] if form == "alone" else ["--dtm", str(terrain)])
        subprocess.run([prep, *models, "--classes", "-q", "-o", f"{folder}/a.png"], check=True)
        classes = gdal.Open(f"{folder}/a.png.classes.png").ReadAsArray()
    truth = gdal.Open(str(truth_path)).ReadAsArray()
    return {
        name: 100 * float(np.mean(classes[truth & bit > 0] == code))
        for name, (bit, code) in JUDGED.items()
        if np.count_nonzero(truth & bit) > LEAST_CELLS
    }


def main(prep: str, data: Path) -> None:
    gdal.UseExceptions()
    for form in ("pair", "filled", "alone"):
        sites = [shares_of(prep, data / s, data / "truth" / f"{Path(s).name}.tif", form) for s in SITES]
        for name in JUDGED:
            shares = [site[name] for site in sites if name in site]
            print(f"{form:7} {name:10} mean {np.mean(shares):.1f}%, worst {min(shares):.1f}%")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
