"""The exporter's one error."""


class ExportError(Exception):
    """No FMU could be made. The message names the cause and the remedy."""
