"""The figures of docs/classes.md."""
import json
from pathlib import Path

import numpy as np

from harness import heading, row
from sites import CLASS_CODES, FOLDERS, Heights, Sites, filled_by_gdal, shrunk, spans

FORMS = ["Both models", "A terrain that was filled beforehand", "A surface alone"]
LEAST_CELLS = 100
MOVED_M, SMOOTH_M = 0.5, 1


def shares_right(sites: Sites, site: str, **models: Heights) -> dict[str, float]:
    classes = sites.classes(site, **models)
    mapped = {name: sites.mapped(site, name) for name in CLASS_CODES}
    return {
        name: float(np.mean(classes[cells] == CLASS_CODES[name]))
        for name, cells in mapped.items()
        if np.count_nonzero(cells) > LEAST_CELLS
    }


def measure_tidying(sites: Sites, site: str) -> None:
    dsm, dtm = sites.models(site)
    plain, tidy = sites.heights(site, dsm=dsm, dtm=dtm), sites.heights(site, "--tidy", dsm=dsm, dtm=dtm)
    is_inside = shrunk(sites.classes(site, dsm=dsm, dtm=dtm) == CLASS_CODES["buildings"], 2)
    has_moved = np.abs(tidy - plain) > MOVED_M
    counts = []
    for options in ((), ("--tidy",)):
        mesh = sites.prep(site, "out.stl", *options, dsm=dsm, dtm=dtm)
        counts.append(json.loads(Path(f"{mesh}.json").read_text())["triangles"])
    on_smooth = has_moved[is_inside & (spans(plain) < SMOOTH_M)].mean()
    row(site, f"{counts[1] / counts[0]:.2f}", f"{on_smooth:.1%}", f"{has_moved[is_inside].mean():.0%}")


def measure(sites: Sites) -> None:
    scores: list[list[dict[str, float]]] = [[] for _ in FORMS]
    for site in FOLDERS:
        dsm, dtm = sites.models(site)
        terrains: list[dict[str, Heights]] = [{"dtm": dtm}, {"dtm": filled_by_gdal(dtm)}, {}]
        for found, terrain in zip(scores, terrains):
            found.append(shares_right(sites, site, dsm=dsm, **terrain))
    heading("Input", *(name.title() for name in CLASS_CODES))
    for form, found in zip(FORMS, scores):
        columns = ([site[name] for site in found if name in site] for name in CLASS_CODES)
        row(form, *(f"{np.mean(shares):.1%}, {min(shares):.1%}" for shares in columns))
    heading("`--tidy`", "Share of the triangles", "Smooth roof cells that move", "All a metre inside")
    measure_tidying(sites, "Jordaan")
