"""Checking the ledger's certificates, against finding them."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Row
from symcount import check, paper_claims, verify

AMPLE = 600  # seconds, so that no search ends by the clock


def finding():
    claims = paper_claims()
    return lambda: verify(claims, seconds=AMPLE)


def checking():
    """The certificates are found in another process, so that no cache here has seen them."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "certificates.jsonl"
        subprocess.run([sys.executable, "-m", __name__, file], check=True)
        certificates = file.read_text("utf-8").splitlines()

    def call():
        if not all(map(check, certificates)):
            raise RuntimeError("a certificate was refused")

    return call


ROWS = [Row("Checking the ledger's certificates", "Finding them", 2, checking, finding, repeats=1)]

if __name__ == "__main__":
    proved = [claim for claim in paper_claims() if claim.status == "proved"]
    report = verify(proved, seconds=AMPLE)
    lines = (json.dumps(report[claim.id].verdict.certificate) for claim in proved)
    Path(sys.argv[1]).write_text("\n".join(lines), "utf-8")
