"""The one way that a run fails."""


class MismatchError(Exception):
    """The daemon did something that the manuals do not allow, or left undone what they promise."""


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise MismatchError(f"{what}: expected {wanted}, but found {found}")
