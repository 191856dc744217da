"""Fits the simulation to a dispatch log, and tests it on calls that it has not seen."""
