"""Run schemathesis against a throwaway server's own OpenAPI description. No request may get a 5xx.

python -m benchmarks.fuzz_api [--examples 50] [--role admin] [--database-url URL]
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import serve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--examples", default="50", help="for each operation")
    parser.add_argument("--role", default="admin")
    parser.add_argument("--seed", default="0")
    parser.add_argument("--database-url", help="an empty PostgreSQL database; by default SQLite")
    options = parser.parse_args()
    with serve(options.database_url, 1, options.role) as server, tempfile.TemporaryDirectory() as folder:
        session_id = server.walk(server.add_patient())
        server.call("POST", f"/api/sessions/{session_id}/stop")
        server.wait(session_id, "ended_at")
        command = [
            *(str(Path(sys.executable).with_name("schemathesis")), "run", f"{server.url}/api/openapi.json"),
            *("--header", f"Authorization: {server.client.headers['Authorization']}"),
            *("--checks", "not_a_server_error,response_schema_conformance"),
            *(
                "--phases",
                "examples,coverage,fuzzing",
                "--max-examples",
                options.examples,
                "--seed",
                options.seed,
            ),
            *("--exclude-operation-id", "revoke_token"),  # it would revoke the one in use
            *("--request-timeout", "60", "--max-redirects", "0", "--continue-on-failure"),
        ]
        status = subprocess.run(command, cwd=folder, check=False).returncode
    sys.exit(status)


if __name__ == "__main__":
    main()
