"""Service areas: for every place on the map, which station is first due and how long it drives."""
