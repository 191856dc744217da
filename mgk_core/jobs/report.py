"""A run's report, as every front end asks for it."""

from ..results.report.page import render, require_report_libraries

__all__ = ["render", "require_report_libraries"]
