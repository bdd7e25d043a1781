"""The registry of scheduled jobs. To add one, write its file and give it a line here."""

from refwatch.jobs.base import Job
from refwatch.jobs.edge_heartbeat import EdgeHeartbeatJob
from refwatch.jobs.estimates import EstimateJob
from refwatch.jobs.flow import FlowJob
from refwatch.jobs.network import NetworkJob
from refwatch.jobs.outbox_cap import OutboxCapJob
from refwatch.jobs.rate_change import RateChangeJob
from refwatch.jobs.rollups import RollupJob
from refwatch.jobs.telemetry import DriftJob, ExcursionJob

JOBS: list[type[Job]] = [
    EstimateJob,
    RollupJob,
    RateChangeJob,
    DriftJob,
    ExcursionJob,
    FlowJob,
    NetworkJob,
    OutboxCapJob,
    EdgeHeartbeatJob,
]
