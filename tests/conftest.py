"""Settings that make a long run of symbolic work quicker, and change no result."""

import gc
import os

# SymPy reads this when it is first imported. Its default of 1,000 entries is soon overrun.
os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
# The workers of a parallel run already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_collection_finish():
    # Otherwise every full collection walks all the modules and test cases again.
    gc.freeze()
    gc.set_threshold(50_000)
