"""The running monitor: it polls, keeps the record, runs the jobs and delivers. It serves nothing itself."""
