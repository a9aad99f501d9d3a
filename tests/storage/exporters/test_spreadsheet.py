import pytest

from myocue.storage.exporters.spreadsheet import cell, unescaped


@pytest.mark.parametrize(
    "text", ["=1+1", " +a", "-b", "@c", "\tx", "-1.5", "fist", "'90s music", "it's =", "'"]
)
def test_text_comes_back_as_it_was_written(text):
    assert unescaped(cell(text)) == text


def test_a_number_or_a_date_that_was_typed_as_text_loses_its_apostrophe():
    assert [unescaped(text) for text in ("'007", "'2024-01-05")] == ["007", "2024-01-05"]
