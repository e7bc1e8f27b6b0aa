import pytest

from fms_app.importing.vocabulary.values import parse_quantity


@pytest.mark.parametrize(
    ("text", "yen"),
    [("7500万", 75e6), ("7,500万円", 75e6), ("１．２億", 12e7), ("82,298千", 82_298e3), ("3百万円", 3e6)],
)
def test_sums_are_read_with_or_without_the_word_for_yen(text, yen):
    assert parse_quantity(text, "cost") == yen
