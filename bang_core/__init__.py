"""Causal discovery with hidden confounding from non-Gaussian data (BANG, by Wang and Drton).

The names in `__init__.pyi` are the public library. Everything in the subpackages is internal.
"""

import lazy_loader

# Each name is imported when it is first used, so that the command starts without loading them all.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
