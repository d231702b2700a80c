"""`python -m tolsel_evo` is the `tolsel` command."""

from tolsel_evo.cli.main import main

if __name__ == "__main__":
    main()
