"""The one way that a run fails."""


class MismatchError(Exception):
    """The daemon did something that the manuals do not allow, or left undone what they promise."""
