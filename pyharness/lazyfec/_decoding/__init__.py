"""The decoders and the stream encoder of convolutional codes."""
