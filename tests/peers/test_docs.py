"""The README and the docs: their examples run, their replies are real and their links resolve.

A page's ```sh blocks run in order in one shell against a new service. A ```json block straight
after one is the last reply that it prints. Of any other block only the curl commands are run, so
that none goes untested.
"""

import json
import math
import re
import subprocess
from dataclasses import dataclass
from typing import Optional
from urllib.parse import unquote

import pytest

from service import ROOT, WAIT_SECONDS, Service

PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^ *```$", re.M | re.S)
ADDRESS = re.compile(r"(localhost|127\.0\.0\.1):8080")
# curl exits with 22 for an HTTP error, which a page may be showing on purpose.
PRELUDE = """
set -e -o pipefail
curl() {
    local status=0
    command curl -q --noproxy '*' --no-progress-meter --fail-with-body "$@" || status=$?
    if [ $status = 22 ]; then echo "curl ${*//$'\\n'/ }" >> "$FAILED"; else return $status; fi
}
"""

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@dataclass
class Example:
    line: int
    script: str
    reply: Optional[str]


def examples(text):
    """The ```sh blocks, and the other blocks cut down to their curl commands."""
    blocks = list(FENCE.finditer(text))
    for block, after in zip(blocks, [*blocks[1:], None]):
        shows = after and after[2] == "json" and not text[block.end():after.start()].strip()
        script = block[3] if block[2] == "sh" else "".join(curl_commands(block[3]))
        if script:
            yield Example(text.count("\n", 0, block.start()) + 1, script, shows and after[3])


def curl_commands(block):
    return re.findall(r"^(?:\$ )?(.*(?<![\w-])curl +[-'\"$hl\d](?:.*\\\n)*.*\n)", block, re.M)


def same(shown, real):
    if isinstance(shown, dict) and isinstance(real, dict):
        return shown.keys() == real.keys() and all(same(shown[key], real[key]) for key in shown)
    if isinstance(shown, list) and isinstance(real, list):
        return len(shown) == len(real) and all(map(same, shown, real))
    if {type(shown), type(real)} <= {int, float}:
        return math.isclose(shown, real, rel_tol=1e-9, abs_tol=1e-12)
    return type(shown) is type(real) and shown == real


def run(steps, folder, service):
    """Leaves each step's output in LINE.out, and a line for each failed transfer in LINE.failed."""
    (folder / "api").symlink_to(ROOT / "api")
    lines = [PRELUDE]
    for step in steps:
        script = step.script.replace("/tmp/", f"{folder}/")
        # Our own flag decides what an HTTP error does, and curl refuses both.
        script = re.sub(r"\bcurl (-[sS]*)f([sS]*) ", r"curl \1s\2 ", script)
        script = ADDRESS.sub(f"127.0.0.1:{service.port}", script)
        lines += [f"FAILED={folder}/{step.line}.failed", f"echo 'line {step.line}:' >&2",
                  f"{{\n{script}}} > {folder}/{step.line}.out"]
    result = subprocess.run(
        ["bash", "-c", "\n".join(lines)], cwd=folder,
        stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=WAIT_SECONDS,
    )
    assert result.returncode == 0, result.stderr[-2000:]


def faults(step, folder):
    output = (folder / f"{step.line}.out").read_text(errors="replace")
    failed = folder / f"{step.line}.failed"
    failures = failed.read_text().splitlines() if failed.exists() else []
    shown = json.loads(step.reply) if step.reply else None
    shows_problem = isinstance(shown, dict) and {"status", "code", "detail"} <= shown.keys()
    if len(failures) != shows_problem:
        yield f"line {step.line}: HTTP errors from {failures}:\n{output[-1000:]}"
    elif step.reply and not same(shown, last_json(output)):
        yield f"line {step.line}: the real reply is\n{output}"


def last_json(output):
    for start in reversed([match.start() for match in re.finditer(r"^[{\[]", output, re.M)]):
        try:
            return json.loads(output[start:])
        except ValueError:
            continue
    return None


def check_examples(text, folder):
    steps = list(examples(text))
    if not steps:
        return []
    for step in steps:
        hosts = re.findall(r"https?://[^/\s'\"]+", "".join(curl_commands(step.script)))
        assert all(ADDRESS.search(host) for host in hosts), f"line {step.line}: not localhost:8080"
    with Service() as service:
        run(steps, folder, service)
    return [fault for step in steps for fault in faults(step, folder)]


@every_page
def test_examples_run_and_show_their_real_replies(page, tmp_path):
    found = check_examples(page.read_text(), tmp_path)
    if found:
        pytest.fail("\n".join(found), pytrace=False)


@pytest.mark.parametrize("text", [
    "```sh\ncurl localhost:8080/nowhere\ncurl localhost:8080/healthz\n```\n",
    "```sh\ncurl -sf -o out localhost:8080/nowhere\n```\n",
    "```console\n$ splined\n$ curl localhost:8080/nowhere\n```\n",
    '```sh\ncurl localhost:8080/healthz\n```\n\n```json\n{"status": "ready"}\n```\n',
])
def test_a_wrong_example_is_noticed(text, tmp_path):
    assert check_examples(text, tmp_path)


def prose(page):
    return FENCE.sub("", page.read_text())


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ +(.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_and_images_resolve(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    broken = []
    for link in re.findall(r"(?:\]\(|\b(?:src|href)=\"|^\[[^]]+\]: )([^)\"\s]+)", text, re.M):
        if re.match(r"\w+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or anchor and anchor not in anchors(target):
            broken.append(link)
    assert not broken
