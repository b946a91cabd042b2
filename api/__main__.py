"""`python -m api` is the `sunward` command."""

from api import main

main()
