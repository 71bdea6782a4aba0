"""From a table to a graph: three witnesses, and the judge who hears them."""
