"""The search for a compliance table."""
