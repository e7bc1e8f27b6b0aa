"""The data that ships with the program."""

from pathlib import Path


def bundled(*parts: str) -> Path:
    """A path in `resources`, `migrations` or `docs`.

    They are inside the package in a wheel and in the self-contained application, and beside it in a checkout.
    """
    package = Path(__file__).resolve().parent
    inside = package / "_bundled"
    return (inside if inside.is_dir() else package.parent).joinpath(*parts)
