"""What goes wrong with boards."""


class BoardError(Exception):
    """A board, its link, or a tool that builds or emulates it failed. The message says how."""


class SessionLostError(BoardError):
    """The board has forgotten this host, and with it the decoder and the buffer."""


class BoardMemoryError(BoardError):
    """The job does not fit. The board is still fit for others."""


class BoardLacksError(BoardError):
    """The board's server was built without this decoder. It is still fit for others."""
