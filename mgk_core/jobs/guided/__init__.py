"""The guided study: what it asks once, what it keeps, and the runs that take it from a call log to one report."""
