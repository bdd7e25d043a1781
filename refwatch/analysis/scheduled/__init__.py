"""What the daemon's jobs have its worker do: plain functions of picklable arguments, which open the database.

The daemon imports these files to name a function, and the worker to run it. So they load NumPy only when called, and
nothing of the daemon at all.
"""
