"""`python -m shellmodel`."""

from shellmodel.cli import main

if __name__ == "__main__":
    main()
