import subprocess

from benchmarks.conformance import schemathesis_command
from benchmarks.installation import Installation


def test_schemathesis_finds_no_server_error_and_no_mismatch(tmp_path):
    with Installation(tmp_path) as site:
        site.serve()
        command = schemathesis_command(site, examples=5)
        found = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert found.returncode == 0, found.stdout[-6000:]
