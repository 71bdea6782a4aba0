"""Which columns and cells of a table are measurements, and what is amiss with them."""
