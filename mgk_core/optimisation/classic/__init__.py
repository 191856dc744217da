"""The textbook location models, one file each. Site j has xⱼ vehicles; point i has weight aᵢ and nᵢ in range.

A model states an `Objective` and hands it to `optimise.maximise`: local search, Lagrangian relaxation, then HiGHS.
"""
