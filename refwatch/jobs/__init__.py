"""The registry of scheduled jobs. To add one, write its file and give it a line here."""

from refwatch.jobs.base import Job
from refwatch.jobs.estimates import EstimateJob
from refwatch.jobs.rollups import RollupJob

JOBS: list[type[Job]] = [
    EstimateJob,
    RollupJob,
]
