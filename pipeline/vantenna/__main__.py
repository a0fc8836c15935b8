"""`python -m vantenna` runs the command line."""

from vantenna.cli import main

if __name__ == "__main__":
    main()
