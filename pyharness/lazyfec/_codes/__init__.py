"""Convolutional codes: their spellings, trellises and distances."""
