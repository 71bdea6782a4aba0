"""Causal discovery with hidden confounding from non-Gaussian data (BANG, by Wang and Drton).

The names in `__init__.pyi` are the public library. Everything in the subpackages is internal.
"""

import lazy_loader

from bang_core.base import views

views.MAKERS["graph picture"] = "bang_core.graph.drawing.svg:for_notebook"
views.MAKERS["result picture"] = "bang_core.results.summary:for_notebook"
views.MAKERS["result summary"] = "bang_core.results.summary:summary_text"
views.MAKERS["graph test report"] = "bang_core.reporting.graph_test:graph_test_report"

# Each name is imported when it is first used, so that the command starts without loading them all.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
