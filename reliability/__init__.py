"""The probability of failure of a model, or of any Python function.

Each method is called as `method(g, variables, ...)`. `variables` maps names to frozen `scipy.stats` distributions, and
`g` takes those names as keywords and is zero or less at failure.
"""

import lazy_loader

# The names in __init__.pyi are loaded on first use, so that the command line and the workers start quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
