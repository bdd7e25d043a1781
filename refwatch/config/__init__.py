"""refwatch.toml: its tables, and how it is read."""

from refwatch.config.load import load_config
from refwatch.config.model import Config

__all__ = ["Config", "load_config"]
