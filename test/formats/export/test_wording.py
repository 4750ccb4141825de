import pytest

from murarp_planner.formats.export.wording import format_amount, format_distance, format_percent, format_time


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (format_time, 3599.6, "1:00:00"),
        (format_time, -75, "-0:01:15"),
        (format_time, -1e-9, "0:00:00"),
        (format_percent, 0.99999, "99.9%"),
        (format_percent, 1, "100%"),
        (format_percent, 0.8, "80%"),
        (format_amount, 0.001, "0.001"),
        (format_amount, 1e6, "1,000,000"),
        (format_distance, 999.7, "1 km"),
        (format_distance, 12.34, "12.3 m"),
    ],
)
def test_figures_read_well_at_their_edges(write, value, text):
    assert write(value) == text
