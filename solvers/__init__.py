"""Series solutions of reactor models, and how far they can be trusted.

    import solvers
    result = solvers.solve("cstr", alpha0=0.5, order=8)
    print(result.verdict)

Only the names below are public. The submodules may change between releases.
"""

from solvers.api import ErrorMap, Result, coefficients, error_map, solve
from solvers.parameters import InputError

__all__ = ["ErrorMap", "InputError", "Result", "coefficients", "error_map", "solve"]
