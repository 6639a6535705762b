"""Finds which code is in a recording."""
