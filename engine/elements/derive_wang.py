"""Derives the table of Wang's element in exact arithmetic and prints wang_table.h.

With corners v and inner points w[k] = (4 v[k] + 2 v[k+1] + v[k+2]) / 7, piece 2k is
(v[k], v[k+1], w[k]), piece 2k + 1 is (w[k], v[k+1], w[k+1]) and piece 6 is (w[0], w[1], w[2]).
The space is the quintics on them that are C2, and C3 across the edges of piece 6. Its smoothness
conditions are solved for 69 coefficients in terms of the 27 that the data fix.
"""
import textwrap
from fractions import Fraction
from itertools import combinations
from math import factorial, lcm
from typing import Iterable, Iterator, Sequence

Point = tuple[Fraction, ...]  # barycentric coordinates in the whole triangle
Piece = Sequence[Point]
Equation = dict[int, Fraction]  # weights of places in the record, whose sum is zero

DEGREE = 5
# (j, k) of the coefficients c(5 - j - k, j, k) of piece 0 that the data fix.
GIVEN = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (2, 1), (1, 2), (2, 2)]


def turn(point: Point, times: int) -> Point:
    return tuple(point[(i - times) % 3] for i in range(3))


def make_pieces() -> list[Piece]:
    v = [turn((Fraction(1), Fraction(0), Fraction(0)), k) for k in range(4)]
    w = [turn((Fraction(4, 7), Fraction(2, 7), Fraction(1, 7)), k) for k in range(4)]
    pieces: list[Piece] = []
    for k in range(3):
        pieces += [(v[k], v[k + 1], w[k]), (w[k], v[k + 1], w[k + 1])]
    return pieces + [w[:3]]


def powers(degree: int) -> list[tuple[int, int, int]]:
    """In lexicographic order."""
    return [(degree - row, row - k, k) for row in range(degree + 1) for k in range(row + 1)]


def domain_point(piece: Piece, power: Sequence[int]) -> Point:
    return tuple(
        sum((p * corner[i] for p, corner in zip(power, piece)), Fraction(0)) / DEGREE
        for i in range(3)
    )


def determinant(a: Point, b: Point, c: Point) -> Fraction:
    return sum((a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3)), Fraction(0))


def barycentric(piece: Piece, point: Point) -> Point:
    a, b, c = piece
    parts = determinant(point, b, c), determinant(a, point, c), determinant(a, b, point)
    return tuple(part / determinant(a, b, c) for part in parts)


def number_points(pieces: Sequence[Piece]) -> dict[Point, int]:
    """Three blocks, each the one before turned by a third, with the given coefficients first."""
    block = [domain_point(pieces[0], (DEGREE - j - k, j, k)) for j, k in GIVEN]
    for piece in pieces:
        for power in powers(DEGREE):
            point = domain_point(piece, power)
            if all(turn(point, times) not in block for times in range(3)):
                block.append(point)
    points = [turn(point, times) for times in range(3) for point in block]
    return {point: place for place, point in enumerate(points)}


def join(own: Piece, other: Piece, order: int, places: dict[Point, int]) -> Iterator[Equation]:
    """The conditions for `order` continuous derivatives; both pieces start with their edge."""
    apex = barycentric(own, other[2])
    for k in range(1, order + 1):
        for j in range(DEGREE - k + 1):
            i = DEGREE - k - j
            equation = {places[domain_point(other, (i, j, k))]: Fraction(-1)}
            for a, b, c in powers(k):
                ways = factorial(k) // (factorial(a) * factorial(b) * factorial(c))
                weight = ways * apex[0] ** a * apex[1] ** b * apex[2] ** c
                if weight:
                    equation[places[domain_point(own, (i + a, j + b, c))]] = weight
            yield equation


def smoothness(pieces: Sequence[Piece], places: dict[Point, int]) -> Iterator[Equation]:
    for own, other in combinations(pieces, 2):
        edge = [corner for corner in own if corner in other]
        if len(edge) == 2:
            own_first = edge + [corner for corner in own if corner not in edge]
            other_first = edge + [corner for corner in other if corner not in edge]
            yield from join(own_first, other_first, 3 if other is pieces[-1] else 2, places)


def eliminate(equation: Equation, place: int, solved: Equation) -> Equation:
    factor = equation.get(place)
    if not factor:
        return equation
    rest = {p: equation.get(p, 0) - factor * solved.get(p, 0) for p in {*equation, *solved}}
    return {p: Fraction(weight) for p, weight in rest.items() if weight}


def solve(equations: Iterable[Equation], given: Sequence[int], size: int) -> dict[int, Equation]:
    """Gauss-Jordan: for each other place, an equation in it (weight 1) and the given ones."""
    solved: dict[int, Equation] = {}
    for equation in equations:
        for place, row in solved.items():
            equation = eliminate(equation, place, row)
        if not equation:
            continue
        unknown = [place for place in equation if place not in given]
        if not unknown:
            raise ArithmeticError("the given coefficients are not independent")
        pivot = min(unknown)
        equation = {place: weight / equation[pivot] for place, weight in equation.items()}
        solved = {place: eliminate(row, pivot, equation) for place, row in solved.items()}
        solved[pivot] = equation
    if len(solved) + len(given) != size:
        raise ArithmeticError("the given coefficients do not determine the rest")
    return solved


def c_list(items: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"


def c_number(value: Fraction) -> str:
    return str(value) if value.denominator == 1 else f"{value.numerator}.0/{value.denominator}"


def c_matrix(rows: Iterable[Iterable[Fraction]]) -> str:
    return c_list(c_list(map(c_number, row)) for row in rows)


def c_rule(equation: Equation, given: Sequence[int]) -> str:
    weights = [-equation.get(place, Fraction(0)) for place in given]
    denominator = lcm(*(weight.denominator for weight in weights))
    return c_list([denominator, c_list(weight * denominator for weight in weights)])


def c_array(declaration: str, rows: Iterable[str]) -> str:
    lines = [
        textwrap.fill(row + ",", 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for row in rows
    ]
    return "\n".join([f"static const {declaration} = {{", *lines, "};"])


def header() -> str:
    pieces = make_pieces()
    places = number_points(pieces)
    block = len(places) // 3
    given = [block * k + i for k in range(3) for i in range(len(GIVEN))]
    solved = solve(smoothness(pieces, places), given, len(places))
    corners = [piece[0] for piece in pieces[:6:2]]
    maps = (c_list([c_matrix(zip(*(barycentric(p, v) for v in corners)))]) for p in pieces)
    nets = (", ".join(str(places[domain_point(p, i)]) for i in powers(DEGREE)) for p in pieces)
    rules = (c_rule(solved[place], given) for place in range(len(GIVEN), block))
    return f"""\
// Written by derive_wang.py; do not edit.
#ifndef SPLINED_ENGINE_ELEMENTS_WANG_TABLE_H
#define SPLINED_ENGINE_ELEMENTS_WANG_TABLE_H

#include "engine/elements/element.h"

// The record has a block per edge, which starts with the coefficients that the data fix.
enum {{ WANG_BLOCK_SIZE = {block}, WANG_GIVEN = {len(GIVEN)} }};

// Another coefficient of a block, from the given ones of that block and of the next two.
typedef struct {{
    double denominator;
    double weights[3 * WANG_GIVEN];
}} wang_rule;

// clang-format off
// j and k of each given c(5 - j - k, j, k), in the piece on the edge.
{c_array("uint8_t wang_given[WANG_GIVEN][2]", [", ".join(map(c_list, GIVEN))])}

{c_array("double wang_corners[7][3][3]", map(c_matrix, pieces))}

{c_array("spl_piece_map wang_maps[7]", maps)}

{c_array("uint8_t wang_nets[7 * 21]", nets)}

{c_array("wang_rule wang_rules[WANG_BLOCK_SIZE - WANG_GIVEN]", rules)}
// clang-format on

#endif
"""


if __name__ == "__main__":
    print(header(), end="")
