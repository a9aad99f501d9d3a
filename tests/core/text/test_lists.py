import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myocue.core.errors import MyocueError
from myocue.core.text.lists import list_parts, numbers_in, places_named

NAMES = ("Biceps", "Triceps, long head", "1-2", "ch4", "ch5", "ch6", "ch7")


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("2,5-7", [1, 4, 5, 6]),
        (" 2 ; 5 – 6, ", [1, 4, 5]),
        ("Triceps, long head", [1]),
        ("Biceps; Triceps, long head; 7", [0, 1, 6]),
        ("1-2", [2]),
    ],
)
def test_a_list_holds_names_numbers_and_ranges(text, places):
    assert places_named(text, NAMES, "channel", "the session") == places


@pytest.mark.parametrize("text", ["", ",", "0", "8", "3-2", "6-8", "-1", "Deltoid", "2,x"])
def test_a_wrong_list_says_how_to_count(text):
    with pytest.raises(MyocueError, match="There is no channel .*: the session has 7. Count from 1"):
        places_named(text, NAMES, "channel", "the session")


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 5)), max_size=5), st.sampled_from([",", "; "]))
def test_written_ranges_are_read_back(spans, separator):
    text = separator.join(f"{first}-{first + more}" if more else str(first) for first, more in spans)
    read = [number for part in list_parts(text) for number in numbers_in(part, 0, 45)]
    assert read == [first + k for first, more in spans for k in range(more + 1)]
