"""Test one water sample's conductivity through the API, then fetch its report.

    python lims_client.py send https://lab.example.com ORDER-17 113.3 113.8 113.7
    python lims_client.py collect https://lab.example.com

The token is read from LABINCERTEZA_TOKEN, and needs the scopes read, register and worksheets.
"""

import datetime
import json
import os
import sys
import urllib.error
import urllib.request
from pathlib import Path

CURSOR = Path("cursor.txt")


def call(site, method, path, body=None, *, key=None, etag=None):
    """The answer and its ETag."""
    headers = {
        "Authorization": f"Bearer {os.environ['LABINCERTEZA_TOKEN']}",
        "Content-Type": "application/json",
        "Idempotency-Key": key,
        "If-Match": etag,
    }
    request = urllib.request.Request(
        f"{site}/api/v1/{path}",
        data=None if body is None else json.dumps(body).encode(),
        headers={name: value for name, value in headers.items() if value},
        method=method,
    )
    try:
        with urllib.request.urlopen(request, timeout=120) as answer:
            is_json = answer.headers["Content-Type"] == "application/json"
            return json.load(answer) if is_json else answer.read(), answer.headers["ETag"]
    except urllib.error.HTTPError as refusal:
        sys.exit(f"{refusal.code} on {method} {path}: {refusal.read().decode()}")


def get(site, path):
    return call(site, "GET", path)[0]


def newest(site, path):
    found = get(site, path)["results"]
    return found[0]["id"] if found else sys.exit(f"Nothing matches {path}")


def send(site, order, *readings):
    """Every write has a key of its own, so after a failure it is safe to run this again."""
    customer = {"name": "Example customer", "address": "1 Example Street"}
    customer, _ = call(site, "POST", "customers/", customer, key="example-customer")
    sample = {"customer": customer["id"], "name": f"Tap water {order}", "condition": "Intact"}
    sample, _ = call(site, "POST", "samples/", sample, key=f"{order}/sample")

    heading = {"procedure": newest(site, "procedures/?code=COND&state=published")}
    heading["reference"] = order
    worksheet, etag = call(site, "POST", "worksheets/", heading, key=f"{order}/worksheet")
    path = f"worksheets/{worksheet['id']}/"
    stage = f"{path}stages/{worksheet['stages'][0]['id']}/"

    today = datetime.date.today()
    standard = newest(site, f"solutions/?procedure_code=KCL-0.001&expires_from={today}")
    meter = newest(site, "instruments/?kind=conductivity_meter&state=in_service")
    picks = {
        "standard": {"type": "solution", "id": standard},
        "resolution": {"type": "instrument", "id": meter},
    }
    _, etag = call(site, "PATCH", stage, {"picks": picks}, key=f"{order}/picks", etag=etag)
    rows = {"rows": [{"sample": sample["id"], "values": {"readings": readings}}]}
    worksheet, etag = call(site, "POST", f"{stage}rows/", rows, key=f"{order}/rows", etag=etag)

    for finding in worksheet["findings"]:
        print(f"{finding['level']}: {finding['message']}")
    if worksheet["state"] == "draft":
        worksheet, _ = call(site, "POST", f"{path}submit/", etag=etag)
    print(f"{worksheet['number']} is {worksheet['state']}")


def collect(site):
    """Deal with what changed since the last run."""
    cursor = CURSOR.read_text() if CURSOR.exists() else "start"
    has_more = True
    while has_more:
        page = get(site, f"changes/?cursor={cursor}")
        for change in page["results"]:
            if change["type"] == "result":
                show_result(get(site, f"results/{change['id']}/"))
            elif change["type"] == "document":
                save_document(site, get(site, f"documents/{change['id']}/"))
        cursor, has_more = page["cursor"], page["has_more"]
        CURSOR.write_text(cursor)


def show_result(result):
    figures = f"{result['value']} ± {result['expanded_uncertainty']}"
    if result["below_limit"]:
        figures = f"< {result['below_limit']}"
    standing = "" if result["is_current"] else " (superseded)"
    print(f"{result['reference']}: {figures} {result['unit']}{standing}")


def save_document(site, document):
    Path(f"{document['number']}.pdf").write_bytes(get(site, f"documents/{document['id']}/pdf/"))
    print(f"{document['number']} is {document['state']}")


if __name__ == "__main__":
    commands = {"send": send, "collect": collect}
    if len(sys.argv) < 3 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]](*sys.argv[2:])
