"""Draws the pictures in methods.md with the service itself. Run it as `make method-pictures`."""

import json
import math
import random
from pathlib import Path
from typing import Any, Sequence

from service import Service

IMAGES = Path(__file__).parent / "images"
SIDE = 160  # pixels
# In pixels, with y upwards.
TWO_TRIANGLES = {
    "vertices": [[4, 10], [112, 4], [44, 86], [136, 76]],
    "triangles": [[0, 1, 2], [1, 3, 2]],
}


def ask(service: Any, path: str, job: object = None) -> bytes:
    reply = service.request("POST" if job else "GET", path, job)
    if reply.status >= 300:
        raise RuntimeError(f"{path}: {reply.body.decode()}")
    return bytes(reply.body)


def outline(mesh: dict[str, Any], width: float) -> str:
    corners: Sequence[Sequence[float]] = mesh["vertices"]
    path = "".join(
        "M" + " ".join(f"{corners[i][0]:.1f},{90 - corners[i][1]:.1f}" for i in triangle) + "z"
        for triangle in mesh["triangles"]
    )
    return f'<path stroke-width="{width}" d="{path}"/>'


def draw_split(service: Any, method: str) -> None:
    job = {"method": method, "mesh": TWO_TRIANGLES, "data": {"values": [0, 0, 0, 0]}}
    surface = json.loads(ask(service, "/v1/surfaces", job))["id"]
    pieces = json.loads(ask(service, f"/v1/surfaces/{surface}/mesh?split=true"))
    (IMAGES / f"split-{method}.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="140" height="90">\n'
        '<g stroke="#31688e" stroke-linejoin="round">\n'
        f'<g fill="#e3eef5">{outline(pieces, 0.7)}</g>\n'
        f'<g fill="none">{outline(TWO_TRIANGLES, 2)}</g>\n</g>\n</svg>\n'
    )


def landscape(x: float, y: float) -> list[float]:
    """A slope with a hill and a hollow: value, dx, dy, dxx, dxy and dyy."""
    jet = [0.3 * x, 0.3, 0, 0, 0, 0]
    for height, sharpness, u, v in (1, 14, x - 0.35, y - 0.6), (-0.6, 20, x - 0.72, y - 0.28):
        value = height * math.exp(-sharpness * (u * u + v * v))
        p, q = -2 * sharpness * u, -2 * sharpness * v
        factors = 1, p, q, p * p - 2 * sharpness, p * q, q * q - 2 * sharpness
        jet = [total + value * factor for total, factor in zip(jet, factors)]
    return jet


def sparse_job(method: str, degree: int | None = None) -> dict[str, Any]:
    """Exact vertex data at 49 sites: few enough for the methods to differ."""
    chance = random.Random(4)

    def place(index: int) -> float:
        return (index + (0.7 * (chance.random() - 0.5) if 0 < index < 6 else 0)) / 6

    sites = [(place(i), place(j)) for j in range(7) for i in range(7)]
    jets = [landscape(x, y) for x, y in sites]
    return {
        "method": method,
        "mesh": {"vertices": sites},
        "data": {
            "values": [jet[0] for jet in jets],
            "gradients": [jet[1:3] for jet in jets],
            "hessians": [jet[3:] for jet in jets],
        },
        "options": {"degree": degree} if degree else {},
    }


def draw_grid(service: Any, name: str, job: dict[str, Any], style: str) -> None:
    picture = ask(service, f"/v1/grid?format=png&nx={SIDE}&ny={SIDE}&{style}", job)
    (IMAGES / f"{name}.png").write_bytes(picture)


def main() -> None:
    relief = "hillshade=true&range=-0.5,1.15"
    with Service() as service:
        for method in json.loads(ask(service, "/v1/methods"))["methods"]:
            name = method["name"]
            draw_split(service, name)
            if method["degree"]:
                draw_grid(service, f"method-{name}", sparse_job(name), relief)
            else:
                for degree in 6, 20:
                    draw_grid(service, f"method-{name}-{degree}", sparse_job(name, degree), relief)
        for name in "powell-sabin", "clough-tocher", "argyris", "wang":
            style = "outputs=dxx&colormap=coolwarm&range=-30,30"
            draw_grid(service, f"dxx-{name}", sparse_job(name), style)


if __name__ == "__main__":
    main()
