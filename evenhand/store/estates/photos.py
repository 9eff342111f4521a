"""A photo for each item, which stays with it when it is renamed."""

from __future__ import annotations

from collections.abc import Mapping

from sqlalchemy import delete, select

from evenhand.formats.faults import quoted
from evenhand.formats.photo import Picture
from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.estates.tables import Photo
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Sort, StoredProblem


def by_item(scope: Scope, row: StoredProblem) -> dict[str, str]:
    """The id of the photo of each item that has one, by the item's name."""
    names = Identities.of(scope.session, row.id, Sort.ITEMS).names()
    found = scope.session.execute(select(Photo.item_id, Photo.id).where(Photo.problem_id == row.id))
    return {names[item]: photo for item, photo in found if item in names}


def content(scope: Scope, problem_id: str, photo_id: str, *, small: bool) -> bytes:
    photo = scope.get(Photo, photo_id)
    if photo.problem_id != problem_id:
        raise NotFound
    return photo.thumbnail if small else photo.image


def replace(scope: Scope, problem_id: str, pictures: Mapping[str, Picture | None]) -> None:
    """Give items, by name, a new photo or none."""
    row = scope.get(StoredProblem, problem_id)
    scope.require(Role.ORGANISER)
    ids = Identities.of(scope.session, row.id, Sort.ITEMS).ids()
    for name, picture in pictures.items():
        if name not in ids:
            raise BadInput.at("item", f"There is no item called {quoted(name)}.")
        own = Photo.problem_id == row.id, Photo.item_id == ids[name]
        scope.session.execute(delete(Photo).where(*own))
        if picture:
            scope.add(Photo(problem_id=row.id, item_id=ids[name], **vars(picture)))
        action = "problem.photo_added" if picture else "problem.photo_removed"
        scope.log(action, row.id, title=row.title, item=ids[name])
