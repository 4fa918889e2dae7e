"""Finds what a client written for one OpenAPI schema would trip over in another."""

UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")


def breaks(old, new):
    return list(Comparison(old, new).routes())


def _types(schema):
    given = schema.get("type", [])
    types = {given} if isinstance(given, str) else set(given)
    return types | {"integer"} if "number" in types else types


class Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def routes(self):
        for path, methods in self.old["paths"].items():
            for method, old in methods.items():
                place = f"{method.upper()} {path}"
                new = self.new["paths"].get(path, {}).get(method)
                if new is None:
                    yield f"{place}: gone"
                    continue
                if old["operationId"] != new["operationId"]:
                    yield f"{place}: renamed"
                yield from self.parameters(old, new, place)
                yield from self.body(old.get("requestBody", {}), new.get("requestBody", {}), place)
                yield from self.answers(old["responses"], new["responses"], place)

    def parameters(self, old, new, place):
        def as_object(operation):
            listed = {
                f"{each['in']}:{each['name']}": each for each in operation.get("parameters", [])
            }
            return {
                "properties": {name: each["schema"] for name, each in listed.items()},
                "required": [name for name, each in listed.items() if each.get("required")],
            }

        yield from self.schemas(as_object(old), as_object(new), f"{place} parameters", sent=True)

    def body(self, old, new, place):
        if new.get("required") and not old.get("required"):
            yield f"{place} body: now required"
        yield from self.content(old, new, f"{place} body", sent=True)

    def answers(self, old, new, place):
        for status, answer in old.items():
            if status not in new:
                yield f"{place} {status}: gone"
                continue
            for header in answer.get("headers", {}).keys() - new[status].get("headers", {}).keys():
                yield f"{place} {status} {header}: gone"
            yield from self.content(answer, new[status], f"{place} {status}", sent=False)

    def content(self, old, new, place, sent):
        for media_type, content in old.get("content", {}).items():
            if other := new.get("content", {}).get(media_type):
                yield from self.schemas(content["schema"], other["schema"], place, sent)
            else:
                yield f"{place} {media_type}: gone"

    def alternatives(self, schema, document):
        if "$ref" in schema:
            schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        branches = schema.get("oneOf") or schema.get("anyOf") or schema.get("allOf")
        if not branches:
            return [schema]
        return [each for branch in branches for each in self.alternatives(branch, document)]

    def schemas(self, old, new, place, sent):
        """All that a client could send must still be taken; all that it gets must be expected."""
        olds, news = self.alternatives(old, self.old), self.alternatives(new, self.new)
        if sent:
            attempts = [[list(self.shapes(o, n, place, sent)) for n in news] for o in olds]
        else:
            # A client never meets the answer to a kind of request that it cannot send.
            could_send = {None, *self.old["components"]["schemas"]}
            news = [each for each in news if each.get("x-answers-only") in could_send]
            attempts = [[list(self.shapes(o, n, place, sent)) for o in olds] for n in news]
        for faults in attempts:
            alike = [each for each in faults if each != [f"{place}: another type"]]
            yield from min(alike or faults, key=len)

    def shapes(self, old, new, place, sent):
        narrow, wide = (_types(old), _types(new)) if sent else (_types(new), _types(old))
        if (wide and not (narrow and narrow <= wide)) or old.get("format") != new.get("format"):
            yield f"{place}: another type"
            return
        yield from self.limits(old, new, place) if sent else ()
        if "enum" in new and not set(old.get("enum", [None] if sent else [])) <= set(new["enum"]):
            yield f"{place}: fewer choices"
        was, now = set(old.get("required", [])), set(new.get("required", []))
        for name in sorted(now - was if sent else (was - now) & set(new.get("properties", {}))):
            yield f"{place}.{name}: {'now required' if sent else 'may be absent'}"
        for name, schema in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schemas(schema, new["properties"][name], f"{place}.{name}", sent)
            else:
                yield f"{place}.{name}: gone"
        for inner in ("items", "additionalProperties"):
            if isinstance(old.get(inner), dict):
                yield from self.schemas(old[inner], new.get(inner) or {}, f"{place}.*", sent)

    def limits(self, old, new, place):
        for name in (*UPPER_BOUNDS, *LOWER_BOUNDS):
            sign = 1 if name in UPPER_BOUNDS else -1
            if name in new and (name not in old or sign * new[name] < sign * old[name]):
                yield f"{place}: a tighter {name}"
        for name in ("pattern", "const"):
            if name in new and new[name] != old.get(name):
                yield f"{place}: another {name}"
        if "default" in old and new.get("default") != old["default"]:
            yield f"{place}: another default"
