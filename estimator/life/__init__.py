"""How long units last: DN and DM estimates, fits, planning and spares."""
