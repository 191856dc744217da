"""The small tables that describe a service: its hours, its classes of call and its roster."""
