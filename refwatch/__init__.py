"""The refwatch application. Its interface is the command line, the config file and the HTTP API."""

__version__ = "0.1.0"
__all__ = ["__version__"]
