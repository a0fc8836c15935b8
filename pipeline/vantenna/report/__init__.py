"""A result to a summary, JSON, figures, CSV and HTML. Heavy libraries load on first use."""

from vantenna.report.document import to_json
from vantenna.report.loading import load_results
from vantenna.report.summary import print_summary, summary_text
from vantenna.report.writer import write_report

__all__ = ["load_results", "print_summary", "summary_text", "to_json", "write_report"]
