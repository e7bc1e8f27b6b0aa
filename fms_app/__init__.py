"""FMS: condition, deterioration and cost-risk planning for tunnel luminaires.

Scripts should use the `fms` command and its JSON. The modules of this package are internal.
"""

__version__ = "0.1.0"
