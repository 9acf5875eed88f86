"""Pedestrian evacuation for Mesa.

The public names are listed in ``__init__.pyi``. Each is imported on first use, which keeps the command line
quick to start.
"""

import lazy_loader

from mesa_evac import _moved

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_moved.install()
