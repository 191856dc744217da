"""The searches: our price-guided GRASP, and in `paper` the one that was published. NumPy alone."""
