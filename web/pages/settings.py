"""An admin's page: members, invitations and API tokens."""

from __future__ import annotations

from typing import Any

from flask import flash, g, render_template

from evenhand.solver.phrases import listed
from evenhand.store.accounts import grants, members, organisations, passes
from evenhand.web.context import reading, shown_link, site, writing
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.session import member_pages

blueprint = member_pages("settings")


@blueprint.get("/settings")
def index(shown_once: tuple[str, str] | None = None, **_: str) -> str:
    with reading() as scope:
        return render_template(
            "settings.html",
            members=(everyone := members.members(scope)),
            would_stop={m.id: grants.made_by(scope, m).descriptions for m in everyone},
            invitations=passes.invitations(scope),
            tokens=organisations.tokens(scope),
            organisation=scope.organisation,
            roles=[(role.value, role.title()) for role in organisations.MEMBER_ROLES],
            sends_mail=site().store.sends_mail,
            shown_once=shown_once,
        )


@blueprint.post("/settings/invitations")
@or_again(index)
def invite() -> str:
    with writing() as scope:
        link = passes.invite(scope, field("email"), field("role"))
    return index(("This invitation works once, for a week.", shown_link(link)))


@blueprint.post("/settings/invitations/<invitation>/withdraw")
def withdraw(invitation: str) -> Any:
    with writing() as scope:
        passes.withdraw_invitation(scope, invitation)
    flash("The invitation no longer works.")
    return go("settings.index")


@blueprint.post("/settings/members/<member_id>/role")
@or_again(index)
def change_role(member_id: str) -> Any:
    with writing() as scope:
        stopped = members.change_role(scope, member_id, field("new_role"))
    flash(_and_stopped("The role is changed.", stopped))
    return go("problems.index" if member_id == g.member.id else "settings.index")


@blueprint.post("/settings/members/<member_id>/reset")
def reset(member_id: str) -> str:
    with writing() as scope:
        link = passes.reset_link(scope, member_id)
    return index(("This link sets a new password. It works once, for an hour.", shown_link(link)))


@blueprint.post("/settings/members/<member_id>/remove")
@or_again(index)
def remove(member_id: str) -> Any:
    with writing() as scope:
        stopped = members.remove(scope, member_id)
    flash(_and_stopped("The member is removed.", stopped))
    return go("settings.index")


def _and_stopped(news: str, stopped: list[str]) -> str:
    return f"{news} That ended {listed(stopped)}." if stopped else news


@blueprint.post("/settings/tokens")
@or_again(index)
def create_token() -> str:
    with writing() as scope:
        token = organisations.create_token(
            scope, field("name"), field("token_role"), field("member_id") or None
        )
    return index(("This is the new API token.", token))


@blueprint.post("/settings/tokens/<token_id>/revoke")
def revoke_token(token_id: str) -> Any:
    with writing() as scope:
        organisations.revoke_token(scope, token_id)
    flash("The token no longer works.")
    return go("settings.index")


@blueprint.post("/settings/approval")
def require_approval() -> Any:
    with writing() as scope:
        organisations.require_approval(scope, bool(field("approval_required")))
    flash("Saved.")
    return go("settings.index")
