import json
import logging

from evenhand.logs import JsonLines


def test_a_log_line_is_json_with_its_job_and_without_secrets():
    message = f"GET /p/{'a' * 32} with eh_{'b' * 43} to redis://user:hunter2@host/0"
    line = JsonLines().format(
        logging.makeLogRecord({"msg": message, "job_id": "1", "levelname": "INFO"})
    )
    assert {
        "job_id": "1",
        "message": "GET /p/*** with eh_*** to redis://user:***@host/0",
    }.items() <= json.loads(line).items()
