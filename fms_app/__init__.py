"""FMS: condition, deterioration and cost-risk planning for tunnel luminaires.

Scripts should use the `fms` command and its JSON, or `fms_app.api`. Every other module is internal.
"""

__version__ = "0.1.0"
