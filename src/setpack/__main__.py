"""`python -m setpack`."""

from setpack.cli.main import main

main()
