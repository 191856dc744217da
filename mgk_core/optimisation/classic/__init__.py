"""The textbook location models, one file each.

A model states a `Objective` (`cover.py`, `drive.py`) and hands it to `optimise.py`, which finds a fleet by `moves.py`,
bounds it by `prices.py` and proves it by `programme.py`.
"""
