"""Straight lines, roads and tables: each gives the same sparse minutes."""
