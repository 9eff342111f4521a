"""Liveness, readiness and Prometheus metrics."""

from __future__ import annotations

import hmac
from collections.abc import Iterator

from apiflask import APIBlueprint
from flask import Response, abort, request
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from evenhand.store import health
from evenhand.web.context import site

blueprint = APIBlueprint("operations", __name__, enable_openapi=False)


@blueprint.get("/healthz")
def healthz() -> dict[str, str]:
    return {"status": "ok"}


@blueprint.get("/readyz")
def readyz() -> tuple[dict[str, object], int]:
    found = health.readiness(site().store, site().broker_answers())
    parts = {"database": found.database, "broker": found.broker, "workers": found.workers}
    return ({**parts, "faults": found.faults}, 503) if found.faults else ({**parts}, 200)


@blueprint.get("/metrics")
def metrics() -> Response:
    given, token = request.headers.get("Authorization", ""), site().metrics_token
    if token and not hmac.compare_digest(given.encode(), f"Bearer {token}".encode()):
        abort(401)
    return Response(generate_latest(_Figures()), content_type=CONTENT_TYPE_PLAIN_0_0_4)


class _Figures(Collector):
    """Read from the database at each scrape, so any web process gives the whole picture."""

    def collect(self) -> Iterator[Metric]:
        figures = health.figures(site().store)
        open_jobs = GaugeMetricFamily("evenhand_jobs", "Unfinished jobs.", labels=["status"])
        ended = CounterMetricFamily("evenhand_jobs_ended", "Finished jobs.", labels=["status"])
        for status, count in figures.jobs.items():
            (ended if status.finished else open_jobs).add_metric([status.value], count)
        ages = GaugeMetricFamily(
            "evenhand_oldest_job_seconds", "The oldest job's age.", labels=["status"]
        )
        for status, seconds in figures.oldest_seconds.items():
            ages.add_metric([status.value], seconds)
        yield from (open_jobs, ended, ages)
        yield GaugeMetricFamily("evenhand_workers", "Live workers.", figures.workers)
        yield GaugeMetricFamily(
            "evenhand_unsent_emails", "Emails in the outbox.", figures.unsent_emails
        )
