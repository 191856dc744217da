"""Among plans that cover the same people, find one with little drive and wait, whose districts look like districts."""
