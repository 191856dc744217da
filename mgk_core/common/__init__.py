"""Small things with no subject."""
