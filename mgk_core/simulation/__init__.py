"""How a fleet performs when stations help each other and every call rings."""
