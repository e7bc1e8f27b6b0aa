"""What a new database would tell the readers."""

from fms_app.importing.scales import Vocabulary


def vocabulary():
    works = {"derust-B": (1, 0), "derust-A": (2, 1), "secure-AA": (3, 2), "replacement": (None, 0)}
    return Vocabulary({"luminaire": ("OK", "B", "A", "AA"), "lamp": ("lit", "dark")}, {"luminaire": works})
