"""Fills in pages as a browser would: every control that the page has is posted."""

from html.parser import HTMLParser

from django.urls import reverse

from budgets.procedures import services


class Controls(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.values, self._open = {}, None
        self.feed(response.content.decode().partition("<main")[2])

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "input" and (given.get("type") != "checkbox" or "checked" in given):
            self.values[given["name"]] = given.get("value") or ("on" if "checked" in given else "")
        elif tag in ("select", "textarea"):
            self._open = tag, given["name"]
        elif tag == "option" and ("selected" in given or self._open[1] not in self.values):
            self.values[self._open[1]] = given["value"]

    def handle_data(self, text):
        if self._open and self._open[0] == "textarea":
            self.values[self._open[1]] = text.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None


class Page:
    def __init__(self, client, name, *arguments):
        self.client, self.url = client, reverse(name, args=arguments)
        self.response = client.get(self.url)

    @property
    def values(self):
        return Controls(self.response).values

    @property
    def text(self):
        return self.response.content.decode()

    def send(self, changes=None, action="refresh"):
        values = self.values
        assert set(changes or {}) <= set(values) | {"non_negative", "keep"}
        self.response = self.client.post(self.url, values | (changes or {}) | {"action": action})
        return self

    def save(self, changes=None):
        """Whether it was saved."""
        return self.send(changes, "save").response.status_code == 302


def draft_of(manager, method, purpose="test", code="NOVO", **stage):
    stages = [{"method": method, **stage}]
    return services.create_procedure(
        user=manager, code=code, name="Novo", purpose=purpose, stages=stages
    )
