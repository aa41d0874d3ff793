"""Where an OpenAPI document would break a client that was written against an older one."""

_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


class Comparison:
    """Each method yields a line for each break. `sent` tells what a client sends from what it receives."""

    def __init__(self, old_schemas, new_schemas):
        self._old_schemas, self._new_schemas = old_schemas, new_schemas
        self._under_way = set()

    def of_operation(self, old, new):
        if new["operationId"] != old["operationId"]:
            yield f"the operation id is now {new['operationId']}"
        yield from self.of_schema(_parameters(old), _parameters(new), "parameters", sent=True)
        if new.get("requestBody", {}).get("required") and "requestBody" not in old:
            yield "a body is now required"
        yield from self._of_content(old.get("requestBody", {}), new.get("requestBody", {}), "body", sent=True)
        for status, answer in old["responses"].items():
            if status in new["responses"]:
                yield from self._of_content(answer, new["responses"][status], status, sent=False)
            else:
                yield f"{status} is gone"

    def of_schema(self, old, new, where, sent):
        if sent and "default" in old and new.get("default") != old["default"]:
            yield f"{where} has another default"
        candidates = _alternatives(new, self._new_schemas)
        for wanted in _alternatives(old, self._old_schemas):
            if id(wanted) in self._under_way:  # a ride's parts are rides
                continue
            self._under_way.add(id(wanted))
            breaks = [list(self._of_alternative(wanted, found, where, sent)) for found in candidates]
            self._under_way.remove(id(wanted))
            yield from min(breaks, key=len)

    def _of_content(self, old, new, where, sent):
        for media_type, content in old.get("content", {}).items():
            found = new.get("content", {}).get(media_type)
            if found is None:
                yield f"{where} is no longer {media_type}"
            else:
                yield from self.of_schema(content.get("schema", {}), found.get("schema", {}), where, sent)

    def _of_alternative(self, old, new, where, sent):
        if "type" in old and new.get("type", old["type"]) != old["type"]:
            yield f"{where} is no longer of type {old['type']}"
            return
        old_values, new_values = _values(old), _values(new)
        if new_values and not old_values <= new_values:
            yield f"{where} has lost {sorted(old_values - new_values)}"
        if sent and (_is_narrower(old, new) or (new_values and not old_values)):
            yield f"{where} takes fewer values"
        old_required, new_required = set(old.get("required", ())), set(new.get("required", ()))
        for name in sorted(new_required - old_required if sent else old_required - new_required):
            yield f"{where}.{name} is now {'required' if sent else 'optional'}"
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.of_schema(field, new["properties"][name], f"{where}.{name}", sent)
            else:
                yield f"{where}.{name} is gone"
        if "items" in old:
            yield from self.of_schema(old["items"], new.get("items", {}), f"{where}[]", sent)


def _parameters(operation):
    """As the fields of one object."""
    listed = {f"{each['in']}:{each['name']}": each for each in operation.get("parameters", ())}
    return {
        "properties": {name: each["schema"] for name, each in listed.items()},
        "required": [name for name, each in listed.items() if each.get("required")],
    }


def _alternatives(schema, named):
    if "$ref" in schema:
        return _alternatives(named[schema["$ref"].rpartition("/")[2]], named)
    choices = schema.get("anyOf") or schema.get("oneOf")
    return [found for choice in choices for found in _alternatives(choice, named)] if choices else [schema]


def _values(schema):
    return {schema["const"]} if "const" in schema else set(schema.get("enum", ()))


def _is_narrower(old, new):
    raised = any(new[bound] > old.get(bound, float("-inf")) for bound in _LOWER_BOUNDS if bound in new)
    lowered = any(new[bound] < old.get(bound, float("inf")) for bound in _UPPER_BOUNDS if bound in new)
    return raised or lowered
