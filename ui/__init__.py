"""The QGIS front end: the core's jobs as Processing algorithms."""
