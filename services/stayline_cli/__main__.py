"""`python -m stayline_cli` is the `stayline` command."""

from stayline_cli.main import main

if __name__ == "__main__":
    main()
