import sqlite3
from contextlib import closing

import pytest
import trustme

from benchmarks.servers import Redis, free_port, wait_for
from evenhand import BadInput
from evenhand.worker.broker import TASK, Doorbell, celery_app
from tests.conftest import running


def test_another_programs_celery_settings_are_ignored(redis, monkeypatch, tmp_path):
    for name in ("BROKER_URL", "BROKER_WRITE_URL", "BROKER_READ_URL"):
        monkeypatch.setenv(f"CELERY_{name}", f"sqla+sqlite:///{tmp_path}/theirs")
    monkeypatch.setenv("CELERY_RESULT_BACKEND", f"db+sqlite:///{tmp_path}/theirs")
    Doorbell(redis.url).ring(1)
    assert wait_for(lambda: redis.command("LLEN evenhand"), 20) == 1
    assert not (tmp_path / "theirs").exists()


def test_an_idle_worker_does_not_queue_for_the_embedded_brokers_lock(tmp_path):
    url = f"sqla+sqlite:///{tmp_path}/broker.sqlite"
    Doorbell(url).prepare()
    with (app := celery_app(url)).connection_for_read() as connection:
        with closing(sqlite3.connect(tmp_path / "broker.sqlite")) as other:
            other.execute("BEGIN IMMEDIATE")
            assert connection.default_channel.basic_get("evenhand") is None
        app.send_task(TASK)
        assert connection.default_channel.basic_get("evenhand", no_ack=True).headers["task"] == TASK


@pytest.mark.parametrize("url", ["reddis://127.0.0.1", "rediss://127.0.0.1?ssl_cert_reqs=yes"])
def test_an_address_that_names_no_broker_is_refused(url):
    with pytest.raises(BadInput, match="EVENHAND_BROKER_URL"):
        Doorbell(url)


@pytest.mark.parametrize("named", ["127.0.0.1", "redis.example.org"])
def test_a_certificate_must_be_trusted_and_name_the_host(tmp_path, named):
    authority, port = trustme.CA(), free_port()
    authority.cert_pem.write_to_path(trusted := tmp_path / "authority.pem")
    own = tmp_path / "own.pem"
    authority.issue_cert(named).private_key_and_cert_chain_pem.write_to_path(own)
    tls = ["--tls-port", port, "--tls-cert-file", own, "--tls-key-file", own]
    with running(Redis, *tls, "--tls-auth-clients", "no"):
        url = f"rediss://127.0.0.1:{port}/0"
        assert not Doorbell(url).answers()
        assert Doorbell(f"{url}?ssl_ca_certs={trusted}").answers() == (named == "127.0.0.1")
        assert Doorbell(f"{url}?ssl_cert_reqs=none").answers()
