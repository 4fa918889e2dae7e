import pytest
from django.template import Context, Engine, Origin, Template

from tests import strict_templates


def faults_of(source):
    origin = Origin(f"{strict_templates.OURS}/tried.html", "tried.html")
    template = Template(source, origin, engine=Engine.get_default())
    template.render(Context({"row": {"sample": None}, "record": object()}))
    found = [fault.removeprefix("tried.html: ") for fault in strict_templates.faults]
    strict_templates.faults.clear()
    return found


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("{{ rwo }}", "rwo"),
        ("{{ row.smaple|upper }}", "row.smaple"),
        ("{% for each in row.inputs %}{% endfor %}", "row.inputs"),
        ("{% if row|add:more and row %}{% endif %}", "more"),
        ("{% if record.is_viod %}{% endif %}", "record.is_viod"),
        ("{% with a=b %}{% endwith %}", "b"),
        ("{% blocktranslate %}{{ day }}{% endblocktranslate %}", "day"),
    ],
)
def test_a_missing_variable_is_caught(source, name):
    assert faults_of(source) == [name]


def test_a_template_may_ask_whether_it_was_given_something():
    assert not faults_of("{% if plain %}{% endif %}{{ row.sample.name }}{{ note|default:'—' }}")
