"""Every group's estimate and forecast."""

from pathlib import Path

from collector.record.plan import Plan
from estimator.life.settings import Settings
from refwatch.analysis.scheduled.history import history_in
from refwatch.analysis.stored_fleet import FleetDocuments, assess_history


def assess_folder(data_dir: Path, plan: Plan, settings: dict[str | None, Settings]) -> FleetDocuments:
    return assess_history(history_in(data_dir), plan, settings)
