"""What can be proved: the linear relaxation, the bound from prices and the MILP."""
