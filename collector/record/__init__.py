"""From readings and the passing of time to installations, stints and outages."""
