import secrets
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from laboratory.models import User
from laboratory.services import second_factor
from laboratory.services.people import give_temporary_password


class Command(BaseCommand):
    help = "Print a temporary password for someone, such as an administrator who forgot theirs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--remove-second-factor", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        person = User.objects.filter(username=options["username"].lower(), is_active=True).first()
        if not person:
            raise CommandError(f"No active person has the user name {options['username']!r}.")
        password = secrets.token_urlsafe(12)
        give_temporary_password(person=person, new_password=password)
        if options["remove_second_factor"]:
            second_factor.forget(person)
        self.stdout.write(f"Temporary password for {person.username}: {password}")
