"""The registry of scheduled jobs. To add one, write its file and give it a line here."""

from refwatch.daemon.jobs.base import Job
from refwatch.daemon.jobs.delivery_failing import DeliveryFailingJob
from refwatch.daemon.jobs.edge_heartbeat import EdgeHeartbeatJob
from refwatch.daemon.jobs.estimates import EstimateJob
from refwatch.daemon.jobs.flow import FlowJob
from refwatch.daemon.jobs.network import NetworkJob
from refwatch.daemon.jobs.outbox_cap import OutboxCapJob
from refwatch.daemon.jobs.rate_change import RateChangeJob
from refwatch.daemon.jobs.rollups import RollupJob
from refwatch.daemon.jobs.settling import SettlingJob
from refwatch.daemon.jobs.signals import SignalJob
from refwatch.daemon.jobs.telemetry import OutlookJob

JOBS: list[type[Job]] = [
    EstimateJob,
    RollupJob,
    SettlingJob,
    RateChangeJob,
    OutlookJob,
    SignalJob,
    FlowJob,
    NetworkJob,
    OutboxCapJob,
    DeliveryFailingJob,
    EdgeHeartbeatJob,
]
