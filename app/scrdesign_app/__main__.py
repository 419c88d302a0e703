"""``python -m scrdesign_app`` is the ``scrdesign`` command."""

from .cli import main

main()
