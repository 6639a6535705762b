"""Turns what users bring into the int8 soft symbols that are decoded."""
