"""From a Dataset to the columns that a search fits: logged, filled in and residualised."""
