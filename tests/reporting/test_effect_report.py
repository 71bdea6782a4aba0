import numpy as np
import pandas as pd

from bang_core import MixedGraph, effect_report, estimate_effect

ODD = "</script><b>dose</b>"


def test_the_report_has_the_answer_its_methods_and_its_sources_and_keeps_text_as_text():
    dose = np.tile(["<i>a</i>", "b", "c"], 50)
    frame = pd.DataFrame({ODD: dose, "y": (dose == "b") + np.random.default_rng(0).normal(size=150)})
    answer = estimate_effect(MixedGraph(frame.columns, [(ODD, "y")]), frame, ODD, "y")
    page = effect_report(answer)
    assert "<b>dose" not in page and "<i>a" not in page and "Against &lt;i&gt;a" in page
    assert "HC3 robust errors" in page and "MacKinnon, J. G." in page and "Chernozhukov" not in page
