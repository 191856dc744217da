"""Choosing stations, types of vehicle and shifts for the most calls in time."""
