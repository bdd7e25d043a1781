"""Which alerts fire, and which of them the hooks hear of."""
