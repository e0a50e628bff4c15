"""`python -m aem` is the `aem` command."""

from aem._cli import main

if __name__ == "__main__":
    main()
