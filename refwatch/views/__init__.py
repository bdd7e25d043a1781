"""The documents that the API, the pages and the command line all show."""

from typing import Any

Document = dict[str, Any]
