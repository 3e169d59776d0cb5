"""Pulls a polygon downhill in Re Φ, like a string, until it hangs over the saddles.

The highest edge is always treated first, and the search ends when every edge is either negligible
or nearly free of oscillation. Nothing here needs to be right: the quadrature proves its bound on
whatever path it is given, and a poor path only gives a wide ball.
"""

from __future__ import annotations

import heapq
from contextlib import suppress
from itertools import count, pairwise

from flint import acb, arb, ctx

from symcount.budget import SECOND, spend
from symcount.errors import LimitError
from symcount.kernels.balls import working_precision
from symcount.kernels.contour.integrand import Edge, Integrand, Jet, edge_ceiling
from symcount.kernels.work import logarithm_seconds

MAX_VERTICES = 3000


class TooWideError(Exception):
    """The parameter balls hide the shape of the integrand."""


class Vertex:
    """A corner of the polygon, with the length `scale` over which the slope of Φ holds."""

    def __init__(self, jet: Jet, slack: float) -> None:
        self.jet, self.w, self.height = jet, jet.w, jet.height.mid()
        self.bits = ctx.prec
        spend(200 + 6 * logarithm_seconds(self.bits) * SECOND)
        self.ceiling = arb.pos_inf()  # of the edge that starts here
        self.before: Vertex | None = None
        self.after: Vertex | None = None
        with working_precision(min(self.bits, 256)):
            slope, bend = jet.slope.abs_upper(), jet.bend.abs_upper()
            cubic = (jet.remainder(jet.reach) / jet.reach**3).upper()
            if not (cubic.is_finite() and slope.is_finite()):
                raise TooWideError
            by_bend = max(slope / (2 * bend), (slack / bend).sqrt())
            by_cubic = max((slope / (3 * cubic)).sqrt(), (slack / cubic).root(3))
            self.scale = min(jet.reach, by_bend, by_cubic).mid()
            self.trusted = min(jet.reach, bend / (6 * cubic)).mid()  # Φ is quadratic this far
            self.calm = slope * self.scale < 2.1 * slack  # beside a saddle, or on flat ground
            self.sharp = 1024 * jet.height.rad() < 1 + jet.slope.abs_lower() * self.scale

    def is_peak(self) -> bool:
        return not any(v and v.height > self.height for v in (self.before, self.after))

    def is_near_saddle(self) -> bool:
        return 16 * self.scale < self.trusted and self.is_peak()


class Polygon:
    """A linked list of vertices, and a heap of the edges that are still to be examined."""

    def __init__(self, integrand: Integrand, corners: list[acb], depth: float) -> None:
        self.integrand, self.depth = integrand, depth
        self.slack = 2 + depth / 80  # the loss, in log units, that is not worth a move
        self.top = arb.neg_inf()
        self.blur = arb(0)  # the uncertainty in the height of the highest edge
        self.made, self.ticket = 0, count()
        self.heap: list[tuple[arb, int, Vertex, Vertex]] = []
        vertices = [self.vertex(w) for w in corners]
        self.first = vertices[0]
        self.link(*vertices)

    def vertex(self, w: acb) -> Vertex:
        self.made += 1
        if self.made > MAX_VERTICES:
            if not self.blur < 1e-6:
                raise TooWideError
            raise LimitError(f"no path of integration was found in {MAX_VERTICES} steps")
        # An exponent of thousands of bits needs them all only very near its saddle.
        bits = 256
        while 2 * bits < ctx.prec:
            with working_precision(bits), suppress(TooWideError):
                if (vertex := Vertex(self.integrand.jet(w.mid()), self.slack)).sharp:
                    return vertex
            bits *= 4
        return Vertex(self.integrand.jet(w.mid()), self.slack)

    def link(self, *vertices: Vertex) -> None:
        for a, b in pairwise(vertices):
            a.after, b.before = b, a
            with working_precision(max(a.bits, b.bits)):
                a.ceiling = edge_ceiling(self.integrand, a.jet, b.jet)
            heapq.heappush(self.heap, (-a.ceiling, next(self.ticket), a, b))

    def replace(self, before: Vertex, middle: list[Vertex], after: Vertex) -> None:
        """Put `middle` in place of everything between two vertices."""
        old = before.after
        while old and old is not after:
            old.after, old = None, old.after
        self.link(before, *middle, after)

    def relax(self) -> None:
        while self.heap and not -self.heap[0][0] < self.top - self.depth:
            _, _, a, b = heapq.heappop(self.heap)
            if a.after is b:
                self.examine(a, b)

    def examine(self, a: Vertex, b: Vertex) -> None:
        high, low = (a, b) if a.height > b.height else (b, a)
        self.blur = high.jet.height.rad()
        if not self.blur < 1 and (high.calm or high.jet.slope.contains(0)):
            raise TooWideError
        if high.is_near_saddle() and not high.calm:
            self.lower(high)  # halving an edge through the saddle would gain one bit a step
            return
        d = b.w - a.w
        if abs(d) > 1.5 * min(a.scale, b.scale):
            self.split(a, b)
            return
        if high.calm:
            self.top = max(self.top, (high.height + high.scale.log()).mid())
        elif high.is_peak():
            self.lower(high)
            return
        change = (a.jet.slope + b.jet.slope) * d / 2
        if abs(change.imag) > abs(change.real) + 3 * self.slack and not low.calm:
            self.lower(low)

    def split(self, a: Vertex, b: Vertex) -> None:
        """Halve an edge, and approach an end of much finer scale geometrically."""
        d = b.w - a.w
        with working_precision(64):
            length = abs(d)
            near_a, near_b = ((v.scale / length).sqrt().mid() for v in (a, b))
        cuts = [a.w + d * near_a] if near_a < 0.2 else []
        if not (length < 4 and min(near_a, near_b) < 1e-3):
            cuts.append(a.w + d / 2)
        if near_b < 0.2:
            cuts.append(b.w - d * near_b)
        self.replace(a, [self.vertex(w) for w in cuts], b)

    def lower(self, v: Vertex) -> None:
        """Move a vertex downhill, changing the polygon only in a disc free of singularities."""
        if not (v.before and v.after):
            raise LimitError("the path of integration is too short")
        if v.is_near_saddle():
            radius, middle = v.trusted, self.over_saddle
        else:
            radius, middle = 1.2 * v.scale, self.down_slope
        before, entry = self.leave_disc(v, radius, "before")
        after, way_out = self.leave_disc(v, radius, "after")
        chain = entry, *middle(v, entry, way_out), way_out
        self.replace(before, [u for u in chain if u not in (before, after)], after)

    def leave_disc(self, v: Vertex, radius: arb, way: str) -> tuple[Vertex, Vertex]:
        """The first vertex to keep on one side of v, and a vertex near the rim on the way to it."""
        inside, outside = v, getattr(v, way)
        while abs(outside.w - v.w) < radius / 3 and getattr(outside, way):
            inside, outside = outside, getattr(outside, way)
        if abs(outside.w - v.w) < 1.3 * radius:
            return outside, outside
        d = outside.w - inside.w
        return outside, self.vertex(inside.w + d * (0.75 * radius / abs(d)))

    def down_slope(self, v: Vertex, entry: Vertex, way_out: Vertex) -> list[Vertex]:
        slope = v.jet.slope.mid()
        w = v.w - slope.conjugate() * (0.6 * v.scale / abs(slope))
        crowded = min(abs(w - entry.w), abs(w - way_out.w)) < 0.4 * v.scale
        return [] if crowded and abs(entry.w - way_out.w) < v.scale else [self.vertex(w)]

    def over_saddle(self, v: Vertex, entry: Vertex, way_out: Vertex) -> list[Vertex]:
        """Newton's method finds a saddle that is close to v, however narrow it is."""
        saddle = v
        while not (saddle.calm or saddle.jet.slope.contains(0)):
            slope = saddle.jet.slope
            saddle = self.vertex(saddle.w - slope.mid() / (2 * saddle.jet.bend.mid()))
            if not 2 * abs(saddle.jet.slope.mid()) < abs(slope.mid()):
                raise TooWideError
        bend = saddle.jet.bend.mid()
        step = (-bend.conjugate() / abs(bend)).mid().sqrt().mid() * v.trusted / 4
        come, go = (1 if ((u.w - saddle.w) / step).real > 0 else -1 for u in (entry, way_out))
        if come == go:
            return [self.vertex(saddle.w + come * step)]
        return [self.vertex(saddle.w + come * step), saddle, self.vertex(saddle.w + go * step)]

    def vertices(self) -> list[Vertex]:
        found = [self.first]
        while found[-1].after:
            found.append(found[-1].after)
        return found


def descend(integrand: Integrand, corners: list[acb], depth: float) -> tuple[list[Edge], arb]:
    """A good path with the ends of `corners`, and the logarithm of the size of its integral.

    Parts that are e^depth times smaller than that are left as they are.
    """
    polygon = Polygon(integrand, corners, depth)
    polygon.relax()
    edges = [Edge(a.jet, b.jet, a.ceiling) for a, b in pairwise(polygon.vertices())]
    return edges, polygon.top
