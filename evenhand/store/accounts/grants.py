"""The access that a member has handed out, or been given as a token. It ends with their own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select

from evenhand.store.accounts import organisations
from evenhand.store.accounts.tables import Member, Pass, Role, Token
from evenhand.store.database import Scope


@dataclass(frozen=True)
class Grants:
    tokens: Sequence[Token]
    passes: Sequence[Pass]

    @property
    def descriptions(self) -> list[str]:
        tokens = [f'the API token "{token.name}"' for token in self.tokens]
        return tokens + [_described(pass_) for pass_ in self.passes]


def _described(pass_: Pass) -> str:
    if pass_.member_id:
        return f"the link to reset the password of {pass_.email}"
    return f"the invitation for {pass_.email or 'anyone with the link'}, as {pass_.role}"


def made_by(scope: Scope, member: Member) -> Grants:
    """What would stop working if the member were removed or demoted."""
    scope.require(Role.ADMIN)
    tokens = [t for t in organisations.tokens(scope) if member.id in (t.maker_id, t.user_id)]
    live = select(Pass).where(Pass.maker_id == member.id, Pass.expires_at > scope.now)
    return Grants(tokens, scope.session.scalars(live.order_by(Pass.expires_at)).all())


def end(scope: Scope, member: Member) -> list[str]:
    """Stop all of it, and say what that was."""
    grants = made_by(scope, member)
    for token in grants.tokens:
        organisations.revoke_token(scope, token.id)
    for pass_ in grants.passes:
        scope.session.delete(pass_)
        if not pass_.member_id:
            scope.log("member.uninvited", pass_.email or "")
    return grants.descriptions
