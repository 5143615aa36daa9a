"""schemathesis against a live server: no server error, and every answer as the schema says.

HALIEUS_FUZZ_SECONDS=N makes it a search of that length, with a new seed and systematic bad values too.
"""

import json
import os
import subprocess
import sys

from tests.service.installations import finished_experiment, installation, queue_run, serving

CHECKS = (
    *("not_a_server_error", "status_code_conformance", "content_type_conformance"),
    *("response_headers_conformance", "response_schema_conformance", "ignored_auth"),
)
OPTIONS = (
    *(f"--checks={','.join(CHECKS)}", "--no-shrink", "--suppress-health-check=all"),
    *("--request-timeout=120", "--max-redirects=0", "--warnings=off"),
)
QUICK = ("--phases=fuzzing", "--max-examples=2", "--seed=1")


def known_ids(server):
    """Random ids would give little but 404, so each operation gets one that exists."""
    (fishery,) = server.api("fisheries/?example=mixed-2005")["results"]
    fishery = fishery["id"]
    run = server.finished(queue_run(server, years=1))["id"]
    experiment = finished_experiment(server, fishery)["id"]
    ids = {"fisheries": fishery, "runs": run, "experiments": experiment}
    runs = [run, server.finished(queue_run(server, years=1, scenario="zg3-4"))["id"]]
    server.api("comparisons/", {"runs": runs})
    server.api("ports/", {"fishery": fishery, "name": "harbour", "cell": 0})
    for collection in sorted(server.api("").keys() - ids.keys()):
        if rows := server.api(f"{collection}/")["results"]:
            ids[collection] = rows[0]["id"]
    return ids


def configuration(ids):
    # Nothing is deleted, or the other operations would find their rows gone.
    lines = ["[[operations]]", 'include-method = "DELETE"', 'parameters = { "path.id" = 999999 }']
    for collection, pk in ids.items():
        lines += [
            "[[operations]]",
            f'include-path-regex = "^/api/v1/{collection}/"',
            'exclude-method = "DELETE"',
        ]
        table = ', "query.name" = "biomass"' if collection in ("runs", "comparisons") else ""
        lines.append(f'parameters = {{ "path.id" = {pk}, "body.fishery" = {ids["fisheries"]}{table} }}')
    return "\n".join(lines)


def test_no_server_error_and_no_mismatch(tmp_path):
    seconds = os.environ.get("HALIEUS_FUZZ_SECONDS")
    effort = (
        ("--phases=coverage,fuzzing", f"--max-time={seconds}", "--continue-on-failure") if seconds else QUICK
    )
    with serving(installation(tmp_path, "--processes=1", HALIEUS_JOBS_PER_USER="20")) as server:
        (tmp_path / "schemathesis.toml").write_text(configuration(known_ids(server)))
        (tmp_path / "schema.json").write_text(json.dumps(server.api("schema/?format=json")))
        target = (f"--url={server.url}", f"--header=Authorization: Token {server.token}")
        command = [sys.executable, "-m", "schemathesis.cli", "run", "schema.json", *target, *effort, *OPTIONS]
        environment = os.environ | {"no_proxy": "127.0.0.1"}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    print(done.stdout, done.stderr)
    assert done.returncode == 0
    assert "Traceback" not in server.output()
