"""The M/G/k covering model: GRASP, its Lagrangian bound and the exact method."""
