"""From delimited text to tables: cells, separators, headers, preambles and footers."""
