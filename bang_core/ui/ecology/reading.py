"""Why our run differs from the published one, and how far either can be trusted."""

import streamlit as st

from bang_core.case_studies.ecology import STUDY
from bang_core.case_studies.recording import COMMAND, recorded_result
from bang_core.discovery.result import Result
from bang_core.graph.comparison import compare
from bang_core.wording import counted

_DIFFERENCE = """
#### Why our graph is not the published one

Both use the same algorithm and data, and this page starts from the paper's settings. They differ mainly in
a numerical step. Each test solves a small optimisation problem, and a solver that stops early reports too
small a statistic, so that the test passes too easily.

The authors' R package reproduces the published graph. In 11 of the 21 tests that it accepts on the way, its
solver stops before converging; solved to the end, all 11 reject (p < 0.0000001). Ours never counts an
unfinished test as a pass. It therefore certifies fewer direct effects, and more pairs stay marked as
confounded.

All this concerns one example. It does not touch the paper's theory.
"""
_LIMITS = """
#### Why neither should be taken as settled

**The 1126 plots are not independent.** They lie in 39 sites, and the three Site variables take one value a
site. The tests count every plot as new evidence, so they are overconfident. The tab *Bootstrap and checks*
resamples whole sites instead.

**The reference is a model, not the truth.** It comes from ecological theory, and was simplified to remove
feedback loops. BANG also assumes that effects are linear.

**Guessing is a low bar.** The paper's binomial figure treats the four relations of a pair as equally likely
and the pairs as independent. Drawing no edges at all is a harder yardstick, and is given beside every score
here.
"""
_SOURCES = f"""
Data and model: Grace et al. (2016), *Integrative modelling reveals mechanisms linking productivity and
plant species richness*, Nature 529:390. Reference and published graphs: Wang and Drton, *Causal discovery
with unobserved confounding and non-Gaussian data*, section 6.3. R package: ngBap 2beceaf with emplik 1.3-2.
`{COMMAND}` regenerates this page's recordings.
"""


def about_refinement(result: Result) -> str:
    """What the refinement did to the agreement with the reference, as Markdown."""
    before, after = (compare(graph, STUDY.truth).pairs_right for graph in (result.bang_graph, result.graph))
    verdict = "does worse" if after < before else "does better" if after > before else "gains nothing"
    return (
        f"**The refinement {verdict} here: {counted(after, 'pair')} right against BANG's {before}.** It is "
        "this project's extension, and searches for the graph whose residuals are most independent. That "
        "helps in simulations, where rows are independent and effects linear. These plots come in sites and "
        "some of their relations are curved, so a graph that fits better need not be nearer the reference."
    )


def show_reading() -> None:
    left, right = st.columns(2, gap="large")
    left.markdown(_DIFFERENCE)
    right.markdown(_LIMITS)
    st.markdown(about_refinement(recorded_result()))
    st.caption(_SOURCES)
