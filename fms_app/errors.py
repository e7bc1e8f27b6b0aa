"""The two ways in which work stops without a fault in the program."""


class InputError(Exception):
    """Something that the user can put right. The message, already translated, names the place and the remedy."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
