"""A change with one patch of each kind, on 400 x 400 cells of 0.5 m."""
import numpy as np

from support import rasters
from support.programs import prep

# The row and column of each patch's middle.
BUILT, FELLED, POND, GAP, SAME = (80, 80), (80, 300), (200, 200), (200, 340), (30, 200)


def around(middle, reach):
    return np.s_[middle[0] - reach:middle[0] + reach, middle[1] - reach:middle[1] + reach]


def write_change(*output):
    later, earlier = np.ones((2, 400, 400))
    later[around(BUILT, 25)] += 9
    earlier[around(FELLED, 25)] += 14
    later[around(POND, 42)] = earlier[around(POND, 42)] = -0.5
    later[around(POND, 40)] = earlier[around(POND, 40)] = earlier[around(GAP, 4)] = np.nan
    prep(rasters.write("new/dsm.tif", later), "--minus", rasters.write("old/dsm.tif", earlier), *output)
