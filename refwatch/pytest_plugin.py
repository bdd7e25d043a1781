"""Fixtures that serve a simulated fleet. pytest loads this in every project, so it imports nothing until used."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from simulators.site import Site

Start = Callable[..., Awaitable["Site"]]


def _without_asyncio(wanted: Callable[[], AsyncIterator[Start]]) -> Any:
    @pytest.fixture(name=wanted.__name__)
    def explain() -> None:
        from adapters.extras import needs_extra

        pytest.fail(f"{wanted.__name__} {needs_extra('pytest')}", pytrace=False)

    return explain


_async_fixture: Callable[[Callable[[], AsyncIterator[Start]]], Any]
try:
    import pytest_asyncio
except ImportError:
    _async_fixture = _without_asyncio
else:
    # On the test's own loop, whatever the project's default for fixtures is: elsewhere the servers would not run.
    def _async_fixture(wanted: Callable[[], AsyncIterator[Start]]) -> Any:
        try:
            return pytest_asyncio.fixture(wanted, loop_scope="function")
        except TypeError:  # before pytest-asyncio 0.24
            return pytest_asyncio.fixture(wanted)


@_async_fixture
async def gnss_fleet() -> AsyncIterator[Start]:
    """`site = await gnss_fleet(3, via="trimble")` serves simulated GNSS receivers until the test ends."""
    from simulators import Fleet, serve

    async with AsyncExitStack() as stack:

        async def start(stations: int = 8, *, interval: float = 0.1, broker: str | None = None, **fleet: Any) -> "Site":
            return await stack.enter_async_context(serve(Fleet(stations, **fleet), interval=interval, broker=broker))

        yield start


@_async_fixture
async def gnss_scenario() -> AsyncIterator[Start]:
    """`site = await gnss_scenario("storm.toml", speed=600)` plays a scenario file until the test ends."""
    from refwatch.harness.scenario import load_scenario
    from simulators import serve

    async with AsyncExitStack() as stack:

        async def start(path: str | Path, *, broker: str | None = None, **overrides: Any) -> "Site":
            scenario = load_scenario(Path(path), overrides)
            return await stack.enter_async_context(serve(scenario.fleet(), interval=scenario.interval, broker=broker))

        yield start
