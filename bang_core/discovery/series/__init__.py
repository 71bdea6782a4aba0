"""Effects that take time: finding them in a series, and following them over the steps ahead."""
