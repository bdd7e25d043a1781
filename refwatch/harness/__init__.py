"""refwatch on simulated fleets: the demo, scenario files, and replays of years without sockets."""
