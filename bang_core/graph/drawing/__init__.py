"""Everything that draws: layouts, graph pictures and plots."""
