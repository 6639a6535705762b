"""The registry of the families of decoders."""
