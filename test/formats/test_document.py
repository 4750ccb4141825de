import pytest

from murarp_planner import InputError, LimitError
from murarp_planner.formats.document import parse_document


def test_yaml_scalars_keep_their_spelling():
    assert parse_document("a: [007, No, 1.10, 12:30, 'null', ~]") == {"a": ["007", "No", "1.10", "12:30", "null", None]}


def test_anchors_merge_under_a_mappings_own_keys():
    assert parse_document("a: &x {p: 1, q: 2}\nb: {q: 3, <<: *x}")["b"] == {"p": "1", "q": "3"}


def test_json_may_have_comment_lines_and_trailing_commas():
    assert parse_document('// note\n{"a": ["x",],}') == {"a": ["x"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\na: 2", "line 2: the key 'a' is given twice"),
        ('{"a": 1, "a": 2}', "'a' is given twice"),
        ("a: !!python/name:len", "tag .* is not allowed"),
        ("a: &x [*x]", "no anchor"),
        ("a:\n\tb: 1", "line 2.*not tabs"),
        ('{"a": 1\n"b": 2}', "line 2.*not valid JSON"),
        ("a: 1\n---\nb: 2", "2 YAML documents"),
        ("a: \x01", "not valid YAML"),
    ],
)
def test_a_broken_document_is_refused_with_its_place(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_document(text)


@pytest.mark.parametrize("depth", [70, 100_000])
@pytest.mark.parametrize("opening", ["", "a: "])
def test_deep_nesting_is_refused(opening, depth):
    with pytest.raises(LimitError, match="nesting"):
        parse_document(opening + "[" * depth + "]" * depth)


def test_aliases_count_as_what_they_expand_to():
    lines = ["a0: &a0 [x]", *(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 10}]" for i in range(12))]
    with pytest.raises(LimitError, match="aliases expanded"):
        parse_document("\n".join(lines))
