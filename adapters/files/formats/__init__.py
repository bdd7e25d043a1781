"""The formats of equipment history other than tables. A file goes to the first that claims it."""

from adapters.files.formats import bernese, gamit, geodesyml, rinex, site_log

FORMATS = (
    rinex.FORMAT,  # first, since it knows its files by name
    geodesyml.FORMAT,
    site_log.FORMAT,
    bernese.FORMAT,
    gamit.FORMAT,
)
