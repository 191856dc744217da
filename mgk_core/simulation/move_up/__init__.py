"""Free vehicles that follow a compliance table, and can be sent from the road."""
