"""Choosing stations and vehicles for the most calls on time."""
