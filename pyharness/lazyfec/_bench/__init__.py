"""Measures what decoding costs."""
