"""The figures to plan on, from a model that holds early failures, random ones and wear-out."""
