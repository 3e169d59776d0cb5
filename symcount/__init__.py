"""Count distributions: derive closed forms, verify theorems, evaluate with certified digits.

The names in `__all__` are the whole public interface. They are listed in `__init__.pyi` and
loaded on first use, so that importing the package, or asking for help, costs next to nothing.
"""

import lazy_loader

from symcount import stored

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
stored.forward_moved_modules()
