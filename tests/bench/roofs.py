"""How near the model's roofs stay to the map, for docs/model.md."""
import numpy as np

from harness import heading, output_of, row
from sites import CLASS_CODES, Sites, shrunk, spans
from truth import read_elevations

TOLERANCE_M = 0.5
WALL_M = 2  # a larger step between a cell's neighbours is the edge of a roof


def measure(sites: Sites) -> None:
    heading("Site", "Away from all edges", "With the walls between roofs")
    for site in ("Jordaan", "Leiden", "Delft", "Sassenheim"):
        dsm, dtm = sites.models(site)
        heights, view = sites.heights(site, dsm=dsm, dtm=dtm), sites.work / "view.pfm"
        is_inside = shrunk(sites.classes(site, dsm=dsm, dtm=dtm) == CLASS_CODES["buildings"], 2)
        path = sites.prep(site, "map.png", dsm=dsm, dtm=dtm)
        output_of(sites.programs / "hoogte-viewer", path, "--top", "--style", "model", "--elevations", view)
        is_near = np.abs(read_elevations(view) - heights) < TOLERANCE_M
        is_clear = is_inside & (spans(heights) < WALL_M)
        row(site, f"{is_near[is_clear].mean():.0%}", f"{is_near[is_inside].mean():.0%}")
