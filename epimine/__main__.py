"""`python -m epimine` is the command line."""

from epimine.cli import main

if __name__ == "__main__":
    main()
