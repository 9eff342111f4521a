import pytest

from evenhand.settings import Settings
from evenhand.solver.errors import BadInput


@pytest.fixture
def read(monkeypatch):
    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"EVENHAND_{name.upper()}", value)
        return Settings.from_environment()

    return read


def test_values_are_tidied_and_a_blank_one_is_the_default(read, tmp_path):
    settings = read(
        public_url=" https://example.org/rota/ ",
        log_level="DEBUG",
        webhooks_allow_private="yes",
        job_seconds="2.5",
        queue_limit=" ",
        database_url="",
    )
    assert (settings.public_url, settings.log_level) == ("https://example.org/rota", "debug")
    assert (settings.webhooks_allow_private, settings.job_seconds) == (True, 2.5)
    assert settings.queue_limit == 10_000
    assert settings.database_url == f"sqlite:///{tmp_path}/home/evenhand.sqlite"


def test_every_wrong_variable_is_named_and_no_value_is_repeated(read):
    wrong = {
        "public_url": "https://example.org/?hunter2",
        "listen": "hunter2",
        "proxies": "-1",
        "smtp_url": "smtp://user:hunter2/x@host",
        "webhooks_allow_private": "hunter2",
        "worker_slots": "0",
        "job_seconds": "nan",
        "lease_seconds": "hunter2",
        "log_level": "hunter2",
    }
    with pytest.raises(BadInput) as refusal:
        read(**wrong)
    assert [f.place for f in refusal.value.faults] == [f"EVENHAND_{n.upper()}" for n in wrong]
    assert "EVENHAND_WORKER_SLOTS: Expected a number such as 2." in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("listen", "url"),
    [
        ("", "http://127.0.0.1:8000"),
        ("9000", "http://127.0.0.1:9000"),
        ("0.0.0.0:9000", "http://127.0.0.1:9000"),
        ("[::]:9000", "http://[::1]:9000"),
        ("rota.lan:81", "http://rota.lan:81"),
    ],
)
def test_links_lead_to_where_the_server_listens(read, listen, url):
    assert read(listen=listen).own_url() == url
