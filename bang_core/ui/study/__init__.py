"""The Study page: recorded benchmarks, new studies and the sample-size planner."""
