"""The report: one page for readers who are no modellers, with all that it needs inside it."""

from roaddust.analysis.report.page import render_report

__all__ = ["render_report"]
