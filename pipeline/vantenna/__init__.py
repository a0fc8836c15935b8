"""Capture, fit and report traveling-wave V-antenna measurements."""
