"""Text from an FMU, made fit for one line of a terminal or of a comment."""


def printable(text: str, longest: int = 300) -> str:
    line = " ".join(text.split())
    shown = "".join(c if c.isprintable() else "?" for c in line[:longest])
    return shown + ("..." if len(line) > longest else "")
