"""From the record to the statistics, and back into words and plots."""
