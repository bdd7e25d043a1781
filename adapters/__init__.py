"""The outside world: sources, storage, hooks and files. None of it is public Python interface."""

__all__: list[str] = []
