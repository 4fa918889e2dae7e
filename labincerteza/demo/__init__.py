"""A made-up lab to try the product in, built through the services and dated back from today."""

from django.utils import translation

from labincerteza.demo import calibrations, organisation, procedures, register, samples, solutions
from labincerteza.demo.bench import Bench
from labincerteza.demo.day import start_the_day
from labincerteza.demo.metrology import calibrate_and_check
from labincerteza.demo.organisation import PASSWORD, PEOPLE
from labincerteza.demo.quality import prove_the_uncertainty
from laboratory.errors import Refused
from laboratory.models import AuditEntry, Role
from laboratory.writing import writing

__all__ = ["PASSWORD", "SIGN_INS", "build_demo"]

SIGN_INS = [(username, role.label) for username, _name, role in PEOPLE]


def build_demo() -> None:
    """One transaction: an interrupted build leaves nothing, and the next run starts over."""
    with translation.override("pt-br"), writing():
        # Every write leaves an audit entry, so a database without one holds nothing.
        if AuditEntry.objects.exists():
            raise Refused("The demo is built only in an empty database. Add --reset.")
        people = organisation.found_lab()
        bench = Bench(analyst=people[Role.ANALYST], manager=people[Role.MANAGER])
        organisation.add_customers(bench)
        organisation.accredit(bench.manager)
        register.fill_register(bench)
        procedures.set_usual(bench, procedures.FOR_SOLUTIONS)
        solutions.prepare_solutions(bench)
        procedures.set_usual(bench, procedures.FOR_CUSTOMERS)
        samples.finish_tests(bench)
        calibrations.finish_calibrations(bench)
        calibrate_and_check(bench)
        calibrations.leave_one_for_review(bench)
        samples.leave_work_under_way(bench)
        start_the_day(bench)
        prove_the_uncertainty(bench)
