import pytest
import rfc8785
from hypothesis import example, given
from hypothesis import strategies as st

from evenhand.audit.canonical import canonical

whole = st.integers(-(2**53) + 1, 2**53 - 1)
scalars = st.none() | st.booleans() | whole | st.floats(allow_nan=False, allow_infinity=False)
values = st.recursive(
    scalars | st.text() | st.lists(whole) | st.lists(st.text()),
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(st.text(), inner),
    max_leaves=12,
)


@given(values)
@example({"\U0001f600": "before, in UTF-16", "\ufb33": "after"})
@example([[0, 1.0, -0.0, 1e21, 1e-7, True], ["".join(map(chr, range(0x100))), "\u2028"]])
@example({"a": [{"\uffff": None, "\ue000": 1, "z": [True, {"\U0001f600": 1, "\ufb33": 2}]}]})
def test_the_bytes_are_those_of_the_reference_library(value):
    assert canonical(value) == rfc8785.dumps(value)


@pytest.mark.parametrize(
    "value", [[2**53], [{"a": ["", 2**53]}], {"a": -(2**53)}, [float("nan")], ["\ud800"]]
)
def test_what_has_no_canonical_form_is_refused(value):
    with pytest.raises(ValueError, match=r"exceeds safe|not representable|surrogates"):
        canonical(value)
