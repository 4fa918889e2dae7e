"""Whether a result is in the accredited scope on a day, and with which CMC."""

from datetime import date
from decimal import Decimal

from laboratory.models import Accreditation, AccreditedTest, Activity, Part, ScopeLine, Service
from laboratory.models.accreditation import BENCH_PARTS


class Scope:
    """One service's scope on one day. Values are in the part's unit; None means outside it."""

    def __init__(self, service: str, day: date) -> None:
        self.service = Service(service)
        self.day = day
        self.lines: list[ScopeLine] = []
        self.tests: list[AccreditedTest] = []
        self.listed_points_only = False
        if self.service == Service.TESTING:
            self.tests = list(AccreditedTest.objects.valid_on(day))
        else:
            lines = ScopeLine.objects.valid_on(day).filter(service=service)
            self.lines = sorted(lines, key=lambda line: line.nominal)
            self.listed_points_only = (
                service not in BENCH_PARTS
                and Accreditation.objects.filter(
                    activity=Activity.CALIBRATION, listed_points_only=True
                ).exists()
            )

    @property
    def is_empty(self) -> bool:
        return not (self.lines or self.tests)

    def lines_of(self, part: str) -> list[ScopeLine]:
        """In rising order of nominal value."""
        return [line for line in self.lines if line.part == part]

    def line_at(self, part: str, nominal: Decimal | None) -> ScopeLine | None:
        return next((line for line in self.lines_of(part) if line.nominal == nominal), None)

    def point_cmc(self, part: str, value: Decimal) -> Decimal | None:
        """A point's own CMC, or else the larger of its two neighbours'.

        A percentage is taken of the point itself, as a reader of a printed range would.
        """
        listed = self.line_at(part, value)
        if listed:
            return listed.cmc_at(value)
        below = [line for line in self.lines_of(part) if line.nominal < value]
        above = [line for line in self.lines_of(part) if line.nominal > value]
        if self.listed_points_only or not below or not above:
            return None
        return max(below[-1].cmc_at(value), above[0].cmc_at(value))

    def material_cmc(
        self, materials: list[tuple[Decimal | None, Decimal]], value: Decimal
    ) -> Decimal | None:
        """The largest CMC of the lots used, each given as (nominal, certified value).

        A percentage is taken of the certified value or of the result, whichever is larger, so
        that U is not below the CMC on either reading of the scope.
        """
        cmcs = []
        for nominal, certified in materials:
            line = self.line_at(Part.MATERIAL, nominal)
            if line is None:
                return None
            cmcs += [line.cmc_at(certified), line.cmc_at(value)]
        return max(cmcs, default=None)

    def covers_test(self, procedure_code: str) -> bool:
        return bool(self.tests_of(procedure_code))

    def tests_of(self, procedure_code: str) -> list[AccreditedTest]:
        return [test for test in self.tests if test.procedure_code == procedure_code]
