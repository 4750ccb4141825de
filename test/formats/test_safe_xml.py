import pytest

from murarp_planner import InputError, LimitError
from murarp_planner.formats.safe_xml import parse_xml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("definition", ['"text"', 'SYSTEM "beside.txt"'])
def test_xml_entities_are_refused(definition, encoding):
    with pytest.raises(InputError, match="entities"):
        parse_xml(f"<!DOCTYPE a [<!ENTITY e {definition}>]><a>&e;</a>".encode(encoding), print)


def test_deep_xml_is_refused():
    with pytest.raises(LimitError, match="nesting"):
        parse_xml(b"<a>" * 100_000, print)


def test_xml_is_read_in_its_declared_encoding_and_despite_an_undeclared_prefix():
    text = '\n<?xml version="1.0" encoding="Shift_JIS"?><gx:Name xsi:a="b">七尾</gx:Name>'
    root = parse_xml(text.encode("shift_jis"), pytest.fail)
    assert (root.tag, root.text) == ("name", "七尾")
