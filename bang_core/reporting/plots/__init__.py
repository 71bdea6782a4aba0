"""The Plotly figures that the pages and the reports share."""
