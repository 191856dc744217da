"""The solvers, and the one way to call HiGHS."""
