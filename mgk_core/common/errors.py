"""The failures that a user is meant to read."""


class InputError(ValueError):
    """Input that cannot be used. The message names the layer, field or feature, and the remedy."""


class Cancelled(Exception):
    """The user stopped the run."""
