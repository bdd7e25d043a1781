"""How much of the time a system of many parts is ready."""
