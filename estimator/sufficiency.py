"""What every early-warning method raises in place of a number that the data cannot support."""


class TooLittleData(Exception):
    """The message is a sentence that says what is lacking."""


def require(have: float, need: float, what: str) -> None:
    if have < need:
        raise TooLittleData(f"This needs at least {need:,g} {what}, and has {int(have):,}.")
