"""The formats of equipment history other than tables. A file goes to the first that claims it."""

from adapters.files.formats import bernese, gamit, geodesyml, site_log

FORMATS = (
    geodesyml.FORMAT,
    site_log.FORMAT,
    bernese.FORMAT,
    gamit.FORMAT,
)
