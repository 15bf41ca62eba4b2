"""Holds api/openapi.yaml to the route table, to the names the service knows and to real replies."""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator, ValidationError

from service import ROOT, Service

TEXT = (ROOT / "api/openapi.yaml").read_bytes()
DOCUMENT = yaml.safe_load(TEXT)
SCHEMAS = DOCUMENT["components"]["schemas"]
EXAMPLES = ROOT / "api/examples"
TOKENS = {"read-only": "r" * 32, "read-write": "w" * 32}
# Every reply may have these, so no operation lists them.
GENERAL_HEADERS = {"connection", "content-length", "content-security-policy", "content-type",
                   "date", "transfer-encoding", "vary", "x-content-type-options", "x-request-id"}


def resolve(node):
    while "$ref" in node:
        target = DOCUMENT
        for key in node["$ref"].split("/")[1:]:
            target = target[key]
        node = target
    return node


def validate(instance, schema):
    Draft202012Validator({**schema, "components": DOCUMENT["components"]}).validate(instance)


def nodes(node):
    if isinstance(node, dict):
        yield node
    if isinstance(node, (dict, list)):
        for child in node.values() if isinstance(node, dict) else node:
            yield from nodes(child)


@dataclass
class Operation:
    method: str
    path: str
    facts: dict

    @property
    def access(self):
        security = self.facts.get("security", DOCUMENT["security"])
        return security[0]["bearer"][0] if security else "public"

    @property
    def query(self):
        parameters = map(resolve, self.facts.get("parameters", []))
        return {each["name"]: each for each in parameters if each["in"] == "query"}

    @property
    def bodies(self):
        return resolve(self.facts.get("requestBody", {})).get("content", {})

    def choices(self, name):
        schema = resolve(self.query[name]["schema"])
        return resolve(schema.get("items", schema)).get("enum")

    def send(self, service, query="", body=None, headers=None, key="sample"):
        """Fills in what the operation needs, and holds the reply to the description."""
        if body is None and self.bodies:
            body = self.bodies["application/json"]["example"]
        words = [f"{name}=0.5" for name, each in self.query.items() if each.get("required")]
        if "nx" in self.query:
            words.append("nx=4")  # the default grid takes seconds to validate
        path = self.path.format(id=key, file="square.json")
        headers = {"Authorization": f"Bearer {TOKENS['read-write']}", **(headers or {})}
        url = f"{path}?{'&'.join(filter(None, [*words, query]))}".rstrip("?")
        reply = service.request(self.method, url, body, headers)
        self.check(reply)
        return reply

    def check(self, reply):
        responses = self.facts["responses"]
        response = resolve(responses["default" if reply.status >= 400 else str(reply.status)])
        headers = {key.lower(): resolve(each) for key, each in response.get("headers", {}).items()}
        assert {name.lower() for name in reply.headers} <= headers.keys() | GENERAL_HEADERS
        for name, header in headers.items():
            if name in reply.headers or header.get("required"):
                validate(reply.headers[name], header["schema"])
        if "content" not in response:
            assert not reply.body
        elif "*/*" not in response["content"]:
            media_type = reply.headers.get_content_type()
            described = response["content"][media_type]
            if re.search(r"[/+]json$", media_type):
                validate(reply.json(), described["schema"])


OPERATIONS = {
    facts["operationId"]: Operation(method.upper(), path, facts)
    for path, item in DOCUMENT["paths"].items()
    for method, facts in item.items()
    if method != "parameters"
}
every_operation = pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    tokens = tmp_path_factory.mktemp("openapi") / "tokens"
    tokens.touch(0o600)
    tokens.write_text("".join(f"{role} {token}\n" for role, token in TOKENS.items()))
    with Service("--token-file", tokens) as service:
        yield service


@pytest.fixture
def service(running):
    """With a surface and a curve that are both called "sample"."""
    for operation, file in [("nameSurface", "pond.json"), ("nameCurve", "loop.json")]:
        assert OPERATIONS[operation].send(running, body=(EXAMPLES / file).read_bytes()).status < 300
    return running


def known_names(reply):
    """What a refusal of an unknown name offers instead."""
    assert reply.status == 422, reply.body
    return set(re.findall(r"[\w-]+", reply.json()["detail"].rpartition(": ")[2]))


def test_references_resolve_and_schemas_and_examples_are_valid():
    references = {node["$ref"] for node in nodes(DOCUMENT) if "$ref" in node}
    assert references == {
        f"#/components/{kind}/{name}"
        for kind, group in DOCUMENT["components"].items() if kind != "securitySchemes"
        for name in group
    }
    for node in nodes(DOCUMENT):
        if "schema" in node:
            Draft202012Validator.check_schema(node["schema"])
            if "example" in node:
                validate(node["example"], node["schema"])
    for schema in SCHEMAS.values():
        Draft202012Validator.check_schema(schema)


def test_no_object_admits_an_undocumented_member():
    for node in nodes(DOCUMENT):
        if node.get("type") == "object" and "properties" in node and node is not SCHEMAS["Form"]:
            assert node["additionalProperties"] is False
    problem = {"title": "Not Found", "status": 404, "code": "not_found", "detail": "", "more": 1}
    with pytest.raises(ValidationError, match="more"):
        validate(problem, {"$ref": "#/components/schemas/Problem"})


def test_operations_equal_the_route_table():
    build = Path(os.environ.get("SPLINED_BINARY", "build/splined")).parent
    program = build / "tests/peers/print_routes"
    subprocess.run(["make", "-s", f"BUILD={build}", program], cwd=ROOT, check=True)
    # OpenAPI takes paths that differ only in a variable's name for the same path.
    lines = subprocess.check_output([ROOT / program], text=True).replace("{name}", "{id}")
    table = {(method, path): (access, set(parameters))
             for method, path, access, *parameters in map(str.split, lines.splitlines())}
    assert table == {(each.method, each.path): (each.access, set(each.query))
                     for each in OPERATIONS.values()}


def test_the_service_gives_this_description(service):
    assert service.request("GET", "/openapi.yaml").body == TEXT


@every_operation
def test_success_and_revalidation(service, operation):
    reply = operation.send(service)
    assert reply.status < 300, reply.body
    assert ("ETag" in reply.headers) == ("304" in operation.facts["responses"])
    if "ETag" in reply.headers:
        again = operation.send(service, headers={"If-None-Match": reply.headers["ETag"]})
        assert again.status == 304


@every_operation
def test_refusals(service, operation):
    reader = operation.send(service, headers={"Authorization": f"Bearer {TOKENS['read-only']}"})
    assert (reader.status == 403) == (operation.access == "read-write")
    stranger = operation.send(service, headers={"Authorization": "Bearer unknown"})
    assert (stranger.status == 401) == (operation.access != "public")
    if operation.path.startswith("/v1"):
        assert operation.send(service, "no_such=1").status == 422
    if operation.bodies:
        assert operation.send(service, body='{"a": ').status == 400
    if "{id}" in operation.path and operation.method != "PUT":
        assert operation.send(service, key="absent").status == 404


@every_operation
def test_choices_are_those_that_the_service_knows(service, operation):
    for name in filter(operation.choices, operation.query):
        body = operation.bodies.get("text/csv") and "x,y,z\n0,0,1\n1,0,2\n2,1,3\n"
        if name in ("delimiter", "decimal") and not body:
            continue
        picture = "&format=png" if name == "colormap" else ""
        refusal = operation.send(service, f"{name}=zzzzzzzzzzzz{picture}", body)
        assert known_names(refusal) == set(operation.choices(name)), name


@every_operation
def test_every_format_with_every_output(service, operation):
    outputs = "outputs" in operation.query and "outputs=" + ",".join(operation.choices("outputs"))
    media_types = set()
    for name in operation.choices("format") if "format" in operation.query else []:
        more = f"&{outputs}" if outputs and name != "png" else ""
        reply = operation.send(service, f"format={name}{more}")
        assert reply.status == 200, reply.body
        media_types.add(reply.headers.get_content_type())
    if media_types:
        assert media_types == resolve(operation.facts["responses"]["200"])["content"].keys()


def objects(schema, body):
    """Each object that a schema describes within a body, with its documented members."""
    schema = resolve(resolve(schema)["oneOf"][0] if "type" not in resolve(schema) else schema)
    yield body, schema["properties"].keys()
    for name, member in schema["properties"].items():
        if resolve(member).get("type") == "object":
            yield from objects(member, body.setdefault(name, {}))
            if not body[name]:
                del body[name]


@every_operation
def test_bodies_have_the_members_that_the_service_knows(service, operation):
    for media_type, content in operation.bodies.items():
        if "example" in content:
            headers = {"Content-Type": media_type}
            assert operation.send(service, body=content["example"], headers=headers).status < 300
    if operation.bodies:
        content = operation.bodies["application/json"]
        body = json.loads(json.dumps(content["example"]))
        for part, members in objects(content["schema"], body):
            part["zzzzzzzzzzzz"] = 1
            assert known_names(operation.send(service, body=body)) == members
            del part["zzzzzzzzzzzz"]


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.json")), ids=lambda file: file.name)
def test_example_jobs(service, file):
    job = json.loads(file.read_text())
    kind = "Surface" if "mesh" in job else "Curve"
    validate(job, SCHEMAS[f"{kind}Job"])
    assert OPERATIONS[f"name{kind}"].send(service, body=job).status < 300
    for operation in OPERATIONS.values():
        if operation.method == "GET" and operation.path.startswith(f"/v1/{kind.lower()}s"):
            assert operation.send(service).status == 200


def test_notes_on_an_untidy_table(service):
    table = "x,y,z\n0,0,1\n1,0,2\n2,1,3\n3,0,NA\n"
    queries = {"createSurface": "", "buildAndEvaluateOnGrid": "", "createCurve": "columns=x,z"}
    for name, query in queries.items():
        reply = OPERATIONS[name].send(service, query, table)
        assert reply.json()["columns"] and reply.json()["warnings"]
    assert OPERATIONS["createSurface"].send(service, body=table + "1,1,?!\n2,2,2\n").json()["line"]


def test_methods_and_their_defaults(service):
    listed = OPERATIONS["listMethods"].send(service).json()
    for member, kind in [("methods", "Surface"), ("curve_methods", "Curve")]:
        schema = SCHEMAS[f"{kind}Method"]
        defaults = {method["name"]: method["default"] for method in listed[member]}
        assert defaults == {name: name == schema["default"] for name in schema["enum"]}
