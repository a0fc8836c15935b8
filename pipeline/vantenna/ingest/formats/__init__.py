"""Files with a layout of their own."""
