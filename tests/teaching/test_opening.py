"""What the opening lesson says of its dots is what BANG's own test finds in them."""

import numpy as np
import pytest

from bang_core import MixedGraph, discover
from bang_core.stats.independence.likelihood import LikelihoodTest
from bang_core.teaching.lessons.opening import WORLDS, screens


def is_free(x, y):
    test = LikelihoodTest(4)
    x, y = (test.prepare(((each - each.mean()) / each.std()).to_numpy()) for each in (x, y))
    return test.test([x], y).p_value > 0.01


@pytest.mark.parametrize("screen", screens(), ids=lambda screen: screen.title)
def test_a_residual_is_called_free_just_when_it_passes_the_test(screen):
    dots = WORLDS[screen.world].dots(bell_shaped=screen.task == "round")
    for plot in screen.plots:
        if plot.minus is None:
            assert not is_free(dots[plot.x], dots[plot.y])
            continue
        residual = dots[plot.y] - np.polyfit(dots[plot.minus], dots[plot.y], 1)[0] * dots[plot.minus]
        assert abs(residual.corr(dots[plot.x])) < 0.02
        assert plot.free in (None, is_free(dots[plot.x], residual))


@pytest.mark.parametrize("world", WORLDS)
def test_bang_finds_the_graph_that_the_screens_arrive_at(world):
    links = {link for screen in screens() if screen.world == world for link in screen.after or ()}
    arrows, arcs = ([(u, v) for u, kind, v in links if kind == wanted] for wanted in ("arrow", "hidden"))
    dots = WORLDS[world].dots().drop(columns="kind")
    assert discover(dots, refine=False).graph == MixedGraph(dots.columns, arrows, arcs)


def test_a_swap_keeps_the_slope_and_each_depth_of_pond_is_free():
    meadows = WORLDS["meadows"].dots()
    assert meadows.rain.std() == pytest.approx(meadows.grass.std(), rel=0.02)
    assert [is_free(ponds.reeds, ponds.frogs) for _, ponds in WORLDS["ponds"].dots().groupby("kind")] == [
        True
    ] * 2
