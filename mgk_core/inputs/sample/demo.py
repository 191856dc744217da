"""The first run on the sample town, which both demos and the plugin's menu entry make."""

# A parameter of `locate`, and the town's layer for it.
DEMO_LAYERS = {"DEMAND": "ZONES", "SITES": "SITES", "ROADS": "ROADS", "EXISTING": "STATIONS"}
DEMO_VALUES = {
    "DEMAND_ID": "id",
    "POPULATION": "population",
    "TOTAL_CALLS": 4.2,
    "DEFAULT_SERVICE_TIME": 32,
    "DISTRICT": "ward",
    "SITE_ID": "id",
    "EXISTING_VEHICLES": "vehicles",
    "MAX_NEW": 3,
    "SPEED_FIELD": "speed_kmh",
    "DIRECTION_FIELD": "direction",
    "VEHICLES": 8,
    "MAX_STATIONS": 5,
    "MAX_TRAVEL": 8,
}
