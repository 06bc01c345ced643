"""Users' names, made safe to print."""


def printable(text: str) -> str:
    """A control character in a name would otherwise be a command to the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
