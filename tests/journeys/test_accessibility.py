"""axe on every page of the route table, filled with the demo lab's records."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.built_once import load_demo
from tests.routes import STRANGER, demo_people, find_examples, read_table
from tests.support import PASSWORD

# Those who may do most on a page see most of it.
VISITORS = (STRANGER, "manager", "administrator")
# Narrow enough for wide tables to scroll, which the keyboard must then be able to do.
TABLET = {"width": 768, "height": 1024}
OUTSIDE_THE_TABLE = [(STRANGER, "/no-such-page/", 404), ("administrator", "/worksheets/new/", 403)]

pytestmark = pytest.mark.any_database


def serious_violations(page):
    found = Axe().run(page).response["violations"]
    return [
        f"{page.url} {each['id']}: {each['nodes'][0]['html'][:150]}"
        for each in found
        if each["impact"] in ("serious", "critical")
    ]


def visits(examples):
    for route in read_table():
        if route.gives == "page":
            visitor = next(who for who in VISITORS if who in route.allowed("get"))
            yield visitor, route.address(examples), 200
    yield from OUTSIDE_THE_TABLE


def test_no_page_of_the_demo_lab_has_a_serious_violation(page_of, demo_folder):
    load_demo(demo_folder)
    examples = find_examples()
    people = demo_people()
    for person in people.values():
        person.set_password(PASSWORD)
        person.save()
    pages = {who: page_of(people.get(who), viewport=TABLET, has_touch=True) for who in VISITORS}

    violations = []
    for who, address, status in visits(examples):
        assert pages[who].goto(address).status == status, address
        violations += serious_violations(pages[who])
        if pages[who].evaluate("document.documentElement.scrollWidth") > TABLET["width"]:
            violations.append(f"{address} is wider than a tablet")
    assert not violations, "\n".join(violations)


def test_the_set_up_page_has_none(page_of):
    page = page_of()
    page.goto("/")
    assert page.url.endswith("/setup/")
    assert serious_violations(page) == []
