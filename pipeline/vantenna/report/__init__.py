"""A result to a summary, figures and a page. Heavy libraries load on first use."""

from vantenna.report.summary import print_summary, summary_text
from vantenna.report.writer import write_report

__all__ = ["print_summary", "summary_text", "write_report"]
