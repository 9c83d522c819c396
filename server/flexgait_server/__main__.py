"""`python -m flexgait_server` is the `flexgait` command."""

from flexgait_server.cli import main

if __name__ == "__main__":
    main()
