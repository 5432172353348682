"""The report on the paper's claims in Markdown, and its summary for the terminal."""

from __future__ import annotations

from refimpl.numerics.errors import quoted
from refimpl.numerics.precision import refine
from refimpl.numerics.text import decimal
from refimpl.report.paper.claims import RATIO_TOLERANCE, Claim
from refimpl.report.paper.data import Data, Point
from refimpl.report.paper.plan import DEGREES, PAPER_HARMONICS, PAPER_LENGTH, Plan
from refimpl.report.paper.recheck import Recheck
from refimpl.report.tables import aligned

_CITATION = (
    'L. D. Bakhrakh, "On the maximum directivity of linear and planar antennas", Doklady Akademii Nauk SSSR '
    "(presented 24 December 1953)"
)


def summary(plan: Plan, claims: list[Claim], errata: list[Claim], again: Recheck) -> str:
    rows = [("Claim", "Computed", "Verdict"), *((c.claim, c.computed, c.verdict) for c in claims)]
    rows += [("", "", ""), ("As printed", "", ""), *((c.claim, c.computed, c.verdict) for c in errata)]
    title = f"Bakhrakh's maximum directivity, for {_aperture(plan)}"
    return "\n\n".join([title, aligned(rows), "\n".join(_outcome(plan, claims, again))])


def report(data: Data, claims: list[Claim], errata: list[Claim], again: Recheck, digits: int) -> str:
    plan, n = data.plan, data.plan.reference
    columns = [name for name in Point._fields if name != "relative_directivity"]
    parts = [
        f"# Maximum directivity of {_aperture(plan)}",
        f"This repeats the calculations of {_CITATION}. Numbers in brackets are its equations. D is the "
        "highest directivity that n Mathieu harmonics give in the direction φ₀, measured from the plane. "
        "It is two-dimensional: that of an endless slot, over a line source.",
        " ".join(_outcome(plan, claims, again)),
        _table(("Claim", "Computed", "Verdict"), [(c.claim, c.computed, _marked(c)) for c in claims]),
        "## The evidence",
        *map(_evidence, claims),
        "## Errata",
        "Three equations are misprinted, besides the factor 2 of (7). Our figures use them corrected.",
        _table(("As printed", "Computed", "Verdict"), [(c.claim, c.computed, _marked(c)) for c in errata]),
        *map(_evidence, errata),
        f"## The optimum of {n} harmonics",
        _table(
            ("φ₀", "Directivity (6)", "Loss (11)", "Peak field", "Superdirectivity ratio"),
            [(f"{at}°", *(getattr(data.points[at][n], name).text for name in columns)) for at in DEGREES],
        ),
        "## Figures",
        f"Numbers in the CSV files are correctly rounded to {digits:,} significant digits. A real or "
        "imaginary part that is negligible beside the other is written as 0.",
        "![Directivity against the number of harmonics](figure1.png)",
        "Figure 1. Panel (a) is the paper's. At 90° the even orders add nothing, hence the steps. "
        "Panel (c) sets its two-dimensional directivity beside the maximum of a thin slot in space. Data: "
        "[optimum.csv](optimum.csv).",
        "![Loss and peak field against directivity](figure2.png)",
        "Figure 2. The paper's second figure, about the bend and then in full; each marker is one n. Data: "
        "[optimum.csv](optimum.csv).",
        "![Optimum patterns](patterns.png)",
        "Figure 3. The optimum makes D highest at φ₀ (dotted); its beam need not peak there. Data: "
        "[patterns.csv](patterns.csv).",
        "![Aperture fields](fields.png)",
        "Figure 4. The field (10) at x = (l/2)·cos η, for the time factor e^(+iωt). Each panel has its "
        "own scale. Data: [fields.csv](fields.csv).",
    ]
    return "\n\n".join(parts) + "\n"


def _aperture(plan: Plan) -> str:
    q = decimal(lambda: refine(plan.aperture.q.ball, "q"), 6)
    return f"an aperture of {quoted(plan.aperture.length, 30)} wavelengths (q = {q})"


def _outcome(plan: Plan, claims: list[Claim], again: Recheck) -> list[str]:
    failed = [claim for claim in claims if not claim.holds]
    lines = [f"{len(claims) - len(failed)} of {len(claims)} claims hold."]
    lines += [f'The claim "{claim.claim}" does not hold. Computed: {claim.computed}.' for claim in failed]
    lines.append(f'Both ratios are allowed {RATIO_TOLERANCE:.0%}, as the paper\'s "about" may cover both.')
    if not plan.is_papers:
        lines.append(
            f"The paper gives its ratios only for {PAPER_LENGTH} wavelengths and {PAPER_HARMONICS} harmonics."
        )
    return [*lines, str(again)]


def _evidence(claim: Claim) -> str:
    text = f"**{claim.claim}: {claim.verdict}.** {claim.test} {claim.detail}"
    return text.replace("|", "\\|")


def _marked(claim: Claim) -> str:
    return claim.verdict if claim.holds else f"**{claim.verdict}**"


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ("---",) * len(header), *rows])
