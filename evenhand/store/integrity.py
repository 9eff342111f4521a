"""Whether anything that an organisation has stored was changed behind Evenhand's back."""

from __future__ import annotations

import json
from dataclasses import replace

from sqlalchemy import select

from evenhand.audit.chain import ChainCheck
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Job, Record
from evenhand.store.journal import log
from evenhand.store.rotas.books import seals


def check(scope: Scope) -> ChainCheck:
    """Recompute the log's chain, and hold it against the head in the newest signed record.

    Then hold each rota's rows against the chain, and against its periods' records.
    """
    organisation = scope.organisation
    anchors = {organisation.log_length: organisation.log_head}
    newest = select(Record.record).join(Job).where(Job.organisation_id == organisation.id)
    if record := scope.session.scalar(newest.order_by(Job.finished_at.desc()).limit(1)):
        head = json.loads(record)["log"]
        anchors[head["sequence"]] = head["hash"]
    chain = log.check(scope, anchors)
    return replace(chain, fault=chain.fault or seals.first_fault(scope))
