"""The published figures that the code does not give, and why."""

from dataclasses import dataclass

import numpy as np

from roaddust.field import published
from roaddust.field.refit import refit_loading
from roaddust.field.validation import FREEWAY, MILAN, PADOAN, freeway_factors
from roaddust.models.deposition import deposited_mass
from roaddust.models.emission_factor import COEFFICIENT_SETS, ef_from_mf10
from roaddust.models.wetness import recovery_factor


@dataclass(frozen=True)
class Discrepancy:
    name: str
    source: str
    published: str
    computed: str
    why: str


def list_discrepancies() -> list[Discrepancy]:
    return [*_of_the_loading_model(), *_of_the_measurements()]


def _of_the_loading_model() -> list[Discrepancy]:
    refit, table = refit_loading(published.padoan_samples()), published.read_paper_table("padoan2018_table1")
    left_out, works = refit.left_out, table.loc["19"]
    turin = table[table["city"] == "Turin"]
    ratio = np.median(ef_from_mf10(turin["mf10_mg_m2"], COEFFICIENT_SETS["turin"]) / turin["ef_mg_vkt"])
    return [
        Discrepancy(
            "Skill of the loading model",
            PADOAN,
            "R2 0.74, Q2 0.65, RPE 22 %, SECV 0.52",
            f"R2 {refit.r2:.2f}, Q2 {left_out.q2:.2f}, RPE {100 * left_out.rpe:.0f} %, SECV "
            f"{left_out.secv_mg_m2:.2f}",
            "The paper fits CAM but prints only MTD, and lists neither its sites nor its formulas. Its 22 % "
            "is "
            "with each site left out; the 21.9 % that its equation gives here is not, so they are not one "
            "figure.",
        ),
        Discrepancy(
            "Exponents of CAM, TR and DIST",
            PADOAN,
            "-0.264, -0.218, -0.145",
            ", ".join(f"{value:.3f}" for value in refit.model.parameters[1:]),
            "As above. Twelve sites fix three exponents poorly: each published one is inside the refit's "
            "interval.",
        ),
        Discrepancy(
            "The text's Turin coefficients over Table 1's factors",
            PADOAN,
            "1",
            f"{ratio:.1f}",
            "The text gives a = 45.9, but the table follows a = 12.4. The default follows the table.",
        ),
        Discrepancy(
            "Factor at site 19, and at seven others",
            PADOAN,
            f"{works['ef_mg_vkt']:.0f} mg/vkt",
            f"{ef_from_mf10(works['mf10_mg_m2']):.0f} mg/vkt",
            "These rows are proportional to MF10, as if the exponent had been left out.",
        ),
    ]


def _of_the_measurements() -> list[Discrepancy]:
    table = published.read_paper_table("amato2012_table1")
    first = table.iloc[0]
    at_one_metre = deposited_mass(1, first["m0_mg"], first["m_inf_mg"], first["decay"]) / first["m0_mg"]
    unheld = published.road_factor(published.FREEWAY, speed_range_kmh=[15, 88])
    return [
        Discrepancy(
            "Deposition factors",
            FREEWAY,
            ", ".join(f"{value:.1f}" for value in table["ef_mg_vkt"]),
            ", ".join(f"{one.ef_mg_vkt.value:.1f}" for one in freeway_factors().values()),
            "All are about 1 % low. The paper gives no canister area; 0.0034 m2 is a later paper's rounded "
            "one.",
        ),
        Discrepancy(
            "Mass at 1 m over that at the ground, array 4A",
            FREEWAY,
            "near the asymptote",
            f"{at_one_metre:.2f} with vd/D as printed",
            "Both deposition papers print vd/D per metre, but a curve levels off within an array only if it "
            "is "
            "per centimetre. Their factors do not depend on it.",
        ),
        Discrepancy(
            "Freeway factor with the speed law taken to 80 km/h",
            FREEWAY,
            "22.7 mg/vkt",
            f"{unheld:.1f} mg/vkt",
            "The close match of the default rests on holding speed at 57 km/h, the fastest that was "
            "measured.",
        ),
        Discrepancy(
            "Valencia Avenue",
            "Amato 2010",
            "97 mg/vkt",
            f"{published.road_factor(published.VALENCIA_AVENUE):.1f} mg/vkt",
            "The tracer method also counts direct wear. The barcelona coefficients come near it; the default "
            "does not.",
        ),
        Discrepancy(
            "Recovery 24 hours after rain in Barcelona",
            MILAN,
            "99 %",
            f"{100 * recovery_factor(np.arange(25) == 0)[24]:.0f} %",
            "The recovery scheme has the rate that HERMES uses, which is slower. Both cite a study of 2012.",
        ),
    ]
