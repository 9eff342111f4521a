"""What only an admin may do: members, invitations, tokens, approval and erasing."""

from __future__ import annotations

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from evenhand.store.accounts import grants, members, organisations, passes
from evenhand.store.accounts.tables import Role
from evenhand.store.erasure import addresses, problems
from evenhand.web.api.access import api_blueprint, once
from evenhand.web.api.models import Answer, Body
from evenhand.web.context import reading, shown_link, writing

blueprint = api_blueprint("Admin")


class NewRole(Body):
    role: Literal["admin", "organiser", "auditor"]


class NewInvitation(NewRole):
    email: str | None = None


class NewToken(NewRole):
    name: str
    member_id: str | None = Field(None, description="Who will use it. It ends with their access.")


class Approval(Body):
    approval_required: bool


class DepartedAddress(Body):
    email: str


class MemberState(Answer):
    id: str
    name: str
    email: str
    role: Role
    would_stop: list[str] = Field(description="What ends if they are removed or demoted.")


class InvitationState(Answer):
    hash: str
    email: str | None
    role: Role
    expires_at: datetime


class TokenState(Answer):
    id: str
    name: str
    role: Role
    maker_id: str | None = Field(description="The member with whose access it ends.")
    created_at: datetime


class Access(Answer):
    name: str
    approval_required: bool
    members: list[MemberState]
    invitations: list[InvitationState]
    tokens: list[TokenState]


class Stopped(Answer):
    stopped: list[str]


class ShownOnce(Answer):
    secret: str = Field(description="The link or the token. It is not stored.")


class ProblemErased(Answer):
    id: str
    runs: int


class AddressErased(Answer):
    places: int


@blueprint.get("/organisation")
@blueprint.output(Access)
def get_organisation() -> Any:
    """List the members, invitations and tokens"""
    with reading() as scope:
        return {
            **vars(scope.organisation),
            "members": [
                {**vars(member), "would_stop": grants.made_by(scope, member).descriptions}
                for member in members.members(scope)
            ],
            "invitations": passes.invitations(scope),
            "tokens": organisations.tokens(scope),
        }


@blueprint.put("/organisation/approval")
@blueprint.input(Approval, arg_name="body")
@blueprint.output({}, 204)
def set_approval(body: Approval) -> None:
    """Say whether an admin must approve every result"""
    with writing() as scope:
        organisations.require_approval(scope, body.approval_required)


@blueprint.put("/members/<member_id>/role")
@blueprint.input(NewRole, arg_name="body")
@blueprint.output(Stopped)
def change_role(member_id: str, body: NewRole) -> Any:
    """Change a member's role. A demotion ends their tokens and invitations"""
    with writing() as scope:
        return {"stopped": members.change_role(scope, member_id, body.role)}


@blueprint.delete("/members/<member_id>")
@blueprint.output(Stopped)
def remove_member(member_id: str) -> Any:
    """Remove a member, and end their tokens and invitations"""
    with writing() as scope:
        return {"stopped": members.remove(scope, member_id)}


# An idempotency key would store the secret, so the next three routes take none.
@blueprint.post("/members/<member_id>/reset")
@blueprint.output(ShownOnce, 201)
def reset_password(member_id: str) -> Any:
    """Make a link that sets a member's password"""
    with writing() as scope:
        return {"secret": shown_link(passes.reset_link(scope, member_id))}


@blueprint.post("/invitations")
@blueprint.input(NewInvitation, arg_name="body")
@blueprint.output(ShownOnce, 201)
def invite(body: NewInvitation) -> Any:
    """Invite a member"""
    with writing() as scope:
        return {"secret": shown_link(passes.invite(scope, body.email, body.role))}


@blueprint.post("/tokens")
@blueprint.input(NewToken, arg_name="body")
@blueprint.output(ShownOnce, 201)
def create_token(body: NewToken) -> Any:
    """Make a token, which ends with the member who made the one in use"""
    with writing() as scope:
        return {"secret": organisations.create_token(scope, body.name, body.role, body.member_id)}


@blueprint.delete("/invitations/<invitation>")
@blueprint.output({}, 204)
def revoke_invitation(invitation: str) -> None:
    """Withdraw an invitation, by its hash"""
    with writing() as scope:
        passes.withdraw_invitation(scope, invitation)


@blueprint.delete("/tokens/<token_id>")
@blueprint.output({}, 204)
def revoke_token(token_id: str) -> None:
    """Revoke a token"""
    with writing() as scope:
        organisations.revoke_token(scope, token_id)


@blueprint.post("/problems/<problem_id>/erase")
@blueprint.output(ProblemErased)
def erase_problem(problem_id: str) -> Any:
    """Erase an archived problem for good"""
    return once(lambda scope: ProblemErased.model_validate(problems.erase(scope, problem_id)))


@blueprint.post("/addresses/erase")
@blueprint.input(DepartedAddress, arg_name="body")
@blueprint.output(AddressErased)
def erase_address(body: DepartedAddress) -> Any:
    """Erase the email address of someone who has left"""
    return once(lambda scope: AddressErased(places=addresses.erase(scope, body.email)))
