"""What an inventory means: totals, coverage, ranking, comparison, uncertainty and the report."""
