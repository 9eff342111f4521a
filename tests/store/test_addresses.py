import pytest
from sqlalchemy import update

from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.accounts.tables import Member
from tests.world import PASSWORD


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        (" Ada@Example.org. ", "ada@example.org"),
        ("zoe\u0308@bücher.example", "zoë@bücher.example"),
        ("o'brien+rota@example.org", "o'brien+rota@example.org"),
        ("root@localhost", "root@localhost"),
        ("ada@office.local", "ada@office.local"),
    ],
)
def test_an_address_is_tidied(typed, stored):
    assert texts.email("email", typed) == stored


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("ada", "@-sign"),
        ("ada@gmail", "should have a period"),
        ("ada..b@example.org", "two periods"),
        ("ada@example,org", "invalid characters"),
        ("ada@-example.org", "hyphen"),
        ("a@example.org, b@example.org", "invalid characters"),
        ("", "Enter an email address"),
    ],
)
def test_an_address_that_cannot_work_is_refused_with_the_reason(typed, cause):
    with pytest.raises(BadInput, match=cause):
        texts.email("email", typed)


@pytest.mark.parametrize("stored", ["admin@office", "admin@example.org."])
def test_a_member_whose_address_was_never_checked_can_still_sign_in(small_world, stored):
    small_world.browser("admin")
    with small_world.store.session() as session:
        session.execute(update(Member).values(email=stored))
    answer = small_world.browser().post("/sign-in", email=stored, password=PASSWORD)
    assert answer.status_code == 303
