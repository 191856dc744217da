"""OpenStreetMap as it comes: from an .osm or .pbf file, QuickOSM, Geofabrik or OSMnx."""
