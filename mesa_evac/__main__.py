"""``python -m mesa_evac`` is the command ``mesa-evac``."""

from mesa_evac.cli import main

if __name__ == "__main__":
    main()
