"""The templates that a rota can start from."""

from __future__ import annotations

from typing import Any

from pydantic import Field

from evenhand.web.api.models import Answer
from evenhand.web.api.rotas.models import blueprint
from evenhand.web.starters import STARTERS


class RotaTemplate(Answer):
    key: str
    name: str
    about: str
    fewest_people: int
    document: dict[str, Any] = Field(description="A problem document, less people and schedule.")


class RotaTemplates(Answer):
    items: list[RotaTemplate]


@blueprint.get("/rota-templates")
@blueprint.output(RotaTemplates)
def list_templates() -> RotaTemplates:
    """List the templates of rotas

    Add `people` and a `schedule` to one's document, store it, and make it a rota.
    """
    return RotaTemplates(
        items=[
            RotaTemplate(
                key=s.key, name=s.name, about=s.about, fewest_people=s.fewest, document=s.document()
            )
            for s in STARTERS.values()
            if s.document()["items"]
        ]
    )
