"""Real data sets with a reference graph. The measurements are fetched on request; the graphs ship."""

from bang_core.case_studies.catalog import CASE_STUDIES

__all__ = ["CASE_STUDIES"]
