"""Builds the self-contained application: `python run.py bundle` (docs/bundle.md). None of this is shipped."""

from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent


class BuildError(Exception):
    """Why there is no bundle, and what the builder can do about it."""
