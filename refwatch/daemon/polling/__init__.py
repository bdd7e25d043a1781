"""From the config's sources and feeds to readings in the record."""
