"""The front ends without QGIS: functions on GeoDataFrames, and the `mgk` command. Only the wheel has them."""
