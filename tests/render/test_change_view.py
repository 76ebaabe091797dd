"""A change reads the same in the viewer as in its preview."""
import numpy as np
import pytest
from PIL import Image

from support.pictures import screenshot
from support.surveys import BUILT, FELLED, GAP, POND, SAME, write_change


@pytest.mark.parametrize("output", [["-o", "change.png"], ["--pyramid", "-o", "change"]])
def test_colours_and_legend(output):
    write_change("--preview", "look.png", "-o", "a.tif")
    write_change(*output)
    look = np.array(Image.open("look.png"), float)
    picture = screenshot(output[-1], "--top", "--samples", 1)
    for patch in (BUILT, FELLED, POND, GAP, SAME):
        assert np.abs(picture[patch] - look[patch]).max() < 12
    warmth = picture[..., 0] - picture[..., 2]
    assert warmth[BUILT] < -60 and warmth[FELLED] > 60
    assert all(abs(warmth[patch]) < 12 for patch in (POND, GAP, SAME))
    assert picture[GAP].max() + 30 < picture[POND].min() < picture[SAME].min() - 20
    bar = picture[336, 40:300]
    assert bar[0, 0] - bar[0, 2] > 60 and bar[-1, 2] - bar[-1, 0] > 60
    assert bar[125].min() > 220 and bar[130].max() < 100  # the mark at 0
