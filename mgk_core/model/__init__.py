"""The problem, plans, limits and queue formulas, as checked values."""
