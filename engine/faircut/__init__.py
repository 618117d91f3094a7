"""Fair disaster containment: the cheapest closures that protect a share of every group.

`__init__.pyi` lists the public names. They load on first use, so that a helper process pays only for what it runs.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
