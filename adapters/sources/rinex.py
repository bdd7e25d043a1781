"""A folder of RINEX observation files, as a feed."""

import asyncio
import time
from typing import Any, ClassVar

from pydantic import model_validator

from adapters.rinex.folder import SETTLED_S, look
from adapters.settings import LocalPath, Name
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from collector.reading import Reading


class RinexSettings(SourceSettings):
    polled: ClassVar[bool] = False  # stations are judged at the pace of their files, however rarely we look

    path: LocalPath
    stations: dict[str, Name] = {}  # station ids, by their names in the files

    @model_validator(mode="before")
    @classmethod
    def _probed_by_url(cls, data: Any) -> Any:
        if isinstance(data, dict) and "url" in data and "path" not in data:
            return {"path" if key == "url" else key: value for key, value in data.items()}
        return data

    def open(self, context: Context) -> Polled:
        return NewestHeaders(self)


class NewestHeaders(Polled):
    """For `probe`. The daemon takes more than readings from a folder, and has a watcher of its own."""

    def __init__(self, settings: RinexSettings) -> None:
        self._folder = settings.path

    async def poll(self) -> Harvest:
        later = time.time() + SETTLED_S
        found = await asyncio.to_thread(look, self._folder, {}, {}, float("inf"), later)
        readings: dict[str, Reading] = {}
        for _, header, measured in found.taken:
            unit, end = measured.file.equipment, measured.file.runs[-1][1]
            reading = Reading(header.station, end, model=unit.model, serial=unit.serial, firmware=unit.firmware)
            readings.setdefault(header.station, reading)
        skipped = [f"{stamp.path}: {reason}" for stamp, reason in found.skipped.items() if reason]
        return Harvest(list(readings.values()), found.unsearched + skipped)

    async def close(self) -> None:
        pass
