"""The ways in which a command ends badly. Each message names the cause and the remedy."""


class InputError(ValueError):
    """Something the user gave is wrong. The command line exits 2."""


class RunError(RuntimeError):
    """The input was sound, but the run or the verification failed. The command line exits 1."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run. The message says when, and where its rows are."""
