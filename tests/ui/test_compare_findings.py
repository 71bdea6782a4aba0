import numpy as np
import pandas as pd

from bang_core import compare, discover, edge_confidence
from bang_core.base.wording import percent
from bang_core.ui.compare.own_result import as_found
from bang_core.ui.compare.verdicts import verdict_styles
from bang_core.ui.dataset import Analysis, Subject
from bang_core.ui.navigation import Page
from bang_core.ui.trust.shared import WORKINGS, Workings, tag_of
from tests.ui.pages import open_page, words
from tests.validation.graphs import graph_of


def test_an_unresolved_link_looks_and_reads_as_it_does_on_discover():
    x, noise = np.random.default_rng(0).exponential(size=(2, 300))
    frame = pd.DataFrame({"x": x, "y": x + noise})
    result, reference = discover(frame), graph_of("xy", ["yx"])
    ratings = edge_confidence(result, frame).assign(kind="linked", confidence=0.46)
    (finding,) = findings = result.links(ratings)

    marks = verdict_styles(compare(result.graph, reference))[0]
    style = as_found(result.graph, findings, marks)[finding.key]
    assert style.dotted and style.ends == finding.style().ends and style.label == f"{finding.strength} ↺"

    dataset = Subject("sample", frame, reference)
    state = {"shared-dataset": dataset, "shared-analysis": Analysis(dataset, result)}
    app = open_page(Page.COMPARE, **state, **{WORKINGS: {tag_of(result): Workings(edge_confidence=ratings)}})
    (cell,) = app.dataframe[0].value["Estimate"]
    assert cell.startswith("x — y (linked, but we cannot tell how") and percent(0.46) not in cell
    assert "1 of unknown kind" in words(app)
