from django.db import migrations


class Migration(migrations.Migration):
    """The empty table is filled again after migrating, now with each worksheet's procedure."""

    dependencies = [("search", "0001_initial")]

    operations = [migrations.RunSQL("DELETE FROM search_term", migrations.RunSQL.noop)]
