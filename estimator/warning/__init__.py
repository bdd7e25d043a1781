"""The four early warnings: a jump in the rate, drift, excursions and the failure flow."""
