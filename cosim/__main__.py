import sys

from cosim.cli import command

sys.exit(command())
