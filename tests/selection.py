"""A pytest plugin: which tests a run holds, and that CI skips none of them."""

import os

import pytest

DATABASE_FIXTURES = {"django_db_setup", "install", "demo_folder"}


def _touches_a_database(item):
    return item.get_closest_marker("django_db") or DATABASE_FIXTURES & set(item.fixturenames)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the tests that need no database")


def _is_wanted(item, config):
    if config.getoption("quick"):
        return not _touches_a_database(item) and not item.get_closest_marker("slow")
    if os.environ.get("TEST_DATABASE_URL"):
        # The run on SQLite has done the rest.
        return _touches_a_database(item) and not item.get_closest_marker("any_database")
    return not item.get_closest_marker("postgresql")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of the quick run")
    config.addinivalue_line("markers", "any_database: checks pages' looks, so runs on SQLite alone")


def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[item for item in items if not _is_wanted(item, config)])
    items[:] = [item for item in items if _is_wanted(item, config)]


def fail_if_skipped_in_ci(report):
    if os.environ.get("CI") == "true" and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_if_skipped_in_ci((yield))
