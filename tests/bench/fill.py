"""The table of docs/fill.md. Measured cells are hidden, filled again, and compared with what they were."""
import numpy as np
from osgeo import gdal, gdal_array

from harness import heading, row
from sites import Heights, Mask, Sites, filled_by_gdal, shrunk

SITES = ["Jordaan", "Leiden", "Sassenheim"]
GAP_CELLS, CLEAR_CELLS = 200, 6  # the largest gap, and how far it stays from larger holes
ROOF_M, EAVES_CELLS = 5, 3


def hide(heights: Heights, is_hidden: Mask) -> Heights:
    return np.where(is_hidden, np.float32("nan"), heights)


def beside_gdal(ours: Heights, truth: Heights, is_hidden: Mask) -> str:
    theirs = filled_by_gdal(hide(truth, is_hidden))
    return f"{np.abs(ours - truth)[is_hidden].mean() / np.abs(theirs - truth)[is_hidden].mean():.2f}"


def ground(sites: Sites, site: str, dsm: Heights, dtm: Heights) -> str:
    is_hidden = np.flip(np.isnan(dtm) & np.isfinite(dsm)) & np.isfinite(dtm)
    return beside_gdal(sites.heights(site, dtm=hide(dtm, is_hidden)), dtm, is_hidden)


def gaps(sites: Sites, site: str, dsm: Heights, dtm: Heights) -> str:
    is_large = np.isnan(dsm).astype(np.uint8)
    holes = gdal_array.OpenArray(is_large)
    gdal.SieveFilter(holes.GetRasterBand(1), None, holes.GetRasterBand(1), GAP_CELLS)
    holes.FlushCache()
    is_clear = shrunk(is_large == 0, CLEAR_CELLS)
    is_hidden = np.flip(np.isnan(dsm) & is_clear) & np.isfinite(dsm) & is_clear
    ours = sites.heights(site, "--height", "surface", dsm=hide(dsm, is_hidden), dtm=hide(dtm, is_hidden))
    return beside_gdal(ours, dsm, is_hidden)


def water(sites: Sites, site: str, dsm: Heights, dtm: Heights) -> str:
    return f"{np.mean(sites.heights(site, dsm=dsm, dtm=dtm)[sites.mapped(site, 'water')] > 1):.1%}"


def roof(sites: Sites, site: str, dsm: Heights, dtm: Heights) -> str:
    core, reach = (dsm - filled_by_gdal(dtm) > ROOF_M) & np.isnan(dtm), 0
    while (inner := shrunk(core, 1)).any() and reach < len(dsm):
        core, reach = inner, reach + 1
    rows, columns = np.indices(dsm.shape)
    y, x = np.argwhere(core)[0]
    is_hidden = np.maximum(abs(rows - y), abs(columns - x)) <= max(reach - EAVES_CELLS, 1)
    ours = sites.heights(site, "--height", "surface", dsm=hide(dsm, is_hidden), dtm=dtm)
    return f"{np.median(np.abs(ours - dsm)[is_hidden]):.2f} m"


def measure(sites: Sites) -> None:
    heading("", *SITES)
    for name, score in (
        ("Ground under buildings: mean error, as a share of GDAL's", ground),
        ("Scan gaps: likewise", gaps),
        ("Holes on mapped water that stand over 1 m above ground", water),
        ("A hole cut from the largest roof: median error", roof),
    ):
        row(name, *(score(sites, site, *sites.models(site)) for site in SITES))
