"""Refit the pooled traffic model, and write inventory/roaddust/data/traffic_model.toml.

ROADDUST_TEST_DATA=... python benchmarks/traffic/fit.py
"""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from cities import City, data_folder, read_city, without_classes
from pooled_counts import KINDS, by_kind, city_effects, fit_lanes, fit_tags, read_ways, regress, stack
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

import roaddust
from roaddust.network.classes import UNKNOWN
from roaddust.traffic.defaults import default_aadt, is_unmodelled
from roaddust.traffic.estimate import pooled
from roaddust.traffic.estimate.correct import local_design
from roaddust.traffic.estimate.errors import LOCAL_M, Errors
from roaddust.traffic.estimate.pooled import CLASSLESS, HIGHWAY, MINOR, PooledModel
from roaddust.traffic.estimate.predict import Prediction, mean_aadt
from roaddust.traffic.estimate.samples import Samples, find_samples, whole_streets
from roaddust.traffic.estimate.terms import Roads, describe_roads

FITTED = ("Madrid", "Bordeaux", "Geneva", "Cambridge", "Berlin", "Cambridgeshire")
CREDIT = (
    "Default traffic learned from European cities' counts (doi:10.5281/zenodo.15796948, CC BY 4.0; "
    "Grenoble, Montpellier, Rennes and © OpenStreetMap contributors, ODbL; UK Department for Transport, OGL)"
)
# Assumptions: the fitted networks leave tracks out, and their edges turn main roads into dead ends.
_ASSUMED_SLOPES = {"remote": -2.0, "dead_end": -1.0}
_MINOR_CITY_SHARE = 0.25  # an assumption: side streets carry their own residents, however busy the avenues
_MINOR_CLASS_VARIANCE = 0.09  # an assumption: side streets' level rests on one country


@dataclass(frozen=True, eq=False)
class Evidence:
    """A city as the model sees it, and as it would without the city's classes and tags."""

    city: City
    roads: Roads
    bare: Roads
    street: np.ndarray
    samples: Samples

    @classmethod
    def of(cls, city: City) -> Self:
        segments = city.network.segments
        roads = describe_roads(segments, city.topology, city.through)
        street = whole_streets(segments, city.through)
        bare = describe_roads(without_classes(segments), city.topology)
        return cls(city, roads, bare, street, find_samples(segments, roads, street))


def fit_model(ways: pd.DataFrame, cities: dict[str, Evidence]) -> PooledModel:
    """Fit the tags on the pooled counts, and then on the networks all that needs a map."""
    tags, none = fit_tags(ways), [0.0] * len(pooled.KINDS)
    by_class = [
        _MINOR_CLASS_VARIANCE if kind == MINOR else tags["class_variance"] for kind in range(len(none))
    ]
    model = PooledModel(
        credit=CREDIT,
        classes=tags["classes"] | {UNKNOWN: {"aadt": 3000.0, "lanes_two_way": 2.0, "lanes_one_way": 1.3}},
        slopes={name: [*values, 0.0] for name, values in tags["slopes"].items()}
        | dict.fromkeys(["flow", "rural"], none)
        | {name: [*none[:-1], slope] for name, slope in _ASSUMED_SLOPES.items()},
        variances={
            "city": [
                tags["city_variance"] * (_MINOR_CITY_SHARE if kind >= MINOR else 1)
                for kind in range(len(none))
            ],
            "class": by_class,
        },
        mean_over_median=[*tags["mean_over_median"], 1.0],
        by_rank=[1.0] * len(pooled.RANKS),
        lanes_from=fit_lanes(ways),
    )
    model = _fit_place(model, cities)
    return _fit_variances(_fit_classless(model, cities), cities)


def _misses(model: PooledModel, evidence: Evidence) -> np.ndarray:
    roads, samples = evidence.roads, evidence.samples
    median = mean_aadt(roads, model) / np.take(model.mean_over_median, roads.kind)
    return np.log(samples.aadt / median[samples.rows])


def _fit_place(model: PooledModel, cities: dict[str, Evidence]) -> PooledModel:
    """Fit the slopes of through flow and street density, and let those of the tags adjust to them."""
    tables = []
    for name, city in cities.items():
        roads = city.roads
        table = pd.DataFrame({term: roads.terms[term] for term in ("flow", "rural", "oneway", "lanes_given")})
        table = table.assign(city=name, road_class=roads.classes[roads.road_class], kind=roads.kind)
        tables.append(table.iloc[city.samples.rows].assign(miss=_misses(model, city)))
    table = pd.concat(tables, ignore_index=True)
    # Highways carry the traffic between towns, and no count here says that they thin out in the country.
    place = table[["flow"]].assign(rural=table["rural"] * (table["kind"] != HIGHWAY))
    chosen = (table["kind"] == MINOR) & ~table["city"].str.startswith("Cambridge")
    minor_tags = table[["oneway", "lanes_given"]].mul(table["kind"] == MINOR, axis=0)
    terms, sd = stack(
        (place.assign(chosen=chosen), 2.0),
        (by_kind(place, table["kind"]), 0.2),
        (minor_tags, 0.2),
        *city_effects(table),
    )
    found = regress(terms, table["miss"], sd)
    slopes = {name: [found[name] + found[f"{name} {kind}"] for kind in KINDS] + [0.0] for name in place}
    slopes["rural"][HIGHWAY] = 0.0
    for name in minor_tags:
        slopes[name] = [
            slope + found[name] * (kind == MINOR) for kind, slope in enumerate(model.slopes[name])
        ]
    return replace(model, slopes=model.slopes | slopes)


def _fit_classless(model: PooledModel, cities: dict[str, Evidence]) -> PooledModel:
    """Give a layer without classes the spread of traffic that the whole model gives the towns, by length.

    Counts alone would teach it that all roads are busy. Highways, which such layers often lack, are left out.
    """
    targets, weights = [], []
    for evidence in cities.values():
        segments, roads = evidence.city.network.segments, evidence.roads
        modelled = np.where(is_unmodelled(segments), default_aadt(segments, {}), mean_aadt(roads, model))
        targets.append(np.where(segments["aadt"] > 0, segments["aadt"], modelled))
        weights.append(roads.length_m * (roads.kind != HIGHWAY) / roads.length_m.sum())
    target, weight = np.concatenate(targets), np.concatenate(weights)
    in_town = np.concatenate([evidence.roads.terms["rural"] for evidence in cities.values()]) < 0.1
    spread = np.quantile(target, pooled.RANKS, weights=weight * in_town, method="inverted_cdf")
    level = np.average(target, weights=weight * in_town)
    classes = model.classes | {UNKNOWN: model.classes[UNKNOWN] | {"aadt": level}}
    model = replace(model, classes=classes, by_rank=list(spread / level))
    model = _with_classless(model, {"rural": model.slopes["rural"][pooled.PRIMARY]})  # the mildest
    mean = np.concatenate([mean_aadt(evidence.bare, model) for evidence in cities.values()])
    variance = np.average(np.log(target / mean) ** 2, weights=weight * in_town)
    # Its tags, where it has any, count as much as on a collector.
    tags = {
        name: model.slopes[name][pooled.COLLECTOR] for name in ("oneway", "lanes", "lanes_given", "limit")
    }
    return replace(
        _with_classless(model, tags),
        variances=model.variances | {"own": [0] * CLASSLESS + [variance]},
    )


def _with_classless(model: PooledModel, slopes: dict[str, float]) -> PooledModel:
    changed = {name: [*model.slopes[name][:CLASSLESS], slope] for name, slope in slopes.items()}
    return replace(model, slopes=model.slopes | changed)


def _fit_variances(model: PooledModel, cities: dict[str, Evidence]) -> PooledModel:
    """Find the most likely variances of the local effects, with more of its own for a minor street."""
    unit = replace(model, variances=model.variances | dict.fromkeys(LOCAL_M, [1.0] * len(pooled.KINDS)))
    problems = []
    for evidence in cities.values():
        errors, rows = (
            Errors(Prediction(unit, evidence.roads, mean_aadt(evidence.roads, model)), evidence.street),
            evidence.samples.rows,
        )
        minor = (evidence.roads.kind[rows] == MINOR).astype(float)
        shared = np.column_stack(
            [errors.levels()[evidence.roads.road_class[rows]], errors.slopes(rows), minor]
        )
        local = [local_design(errors, name, rows)[1].toarray() for name in LOCAL_M]
        spread = errors.variances(rows)["nearby"]
        local.append(local[-1] * minor[:, None])
        parts = [design @ design.T for design in local] + [np.diag(spread), np.diag(spread * minor)]
        problems.append((shared @ shared.T, np.array(parts), _misses(model, evidence)))

    def cost(variances: np.ndarray) -> tuple[float, np.ndarray]:
        total, gradient = 0.0, np.zeros(len(variances))
        for shared, parts, miss in problems:
            factor = cho_factor(shared + np.tensordot(variances, parts, 1))
            inverse = cho_solve(factor, np.eye(len(miss)))
            pull = inverse @ miss
            total += miss @ pull + 2 * np.log(np.diag(factor[0])).sum()
            gradient += np.tensordot(parts, inverse - np.outer(pull, pull))
        return total, gradient

    district, nearby, street, minor_street, own, minor_own = minimize(
        cost, np.full(6, 0.1), jac=True, bounds=[(0.01, 1)] * 6
    ).x
    unknown = model.variances["own"][CLASSLESS]  # not knowing the class, which mostly holds along a street
    found = {
        "district": [district] * len(pooled.KINDS),
        "nearby": [nearby] * len(pooled.KINDS),
        "street": [street] * MINOR + [street + minor_street, street + unknown * 2 / 3],
        "own": [own] * MINOR + [own + minor_own, own + unknown / 3],
    }
    return replace(model, variances={name: model.variances[name] for name in ("city", "class")} | found)


def as_toml(model: PooledModel) -> str:
    def text(value: object) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {text(item)}" for key, item in value.items()) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(text, value)) + "]"
        return f'"{value}"' if isinstance(value, str) else repr(float(f"{value:.3g}"))

    tables = {name: value for name, value in asdict(model).items() if isinstance(value, dict)}
    lines = [
        "# Written by benchmarks/traffic/fit.py; docs/traffic.md has the method and the sources.",
        f"# Except in by_rank and lanes_from, a list is by kind of road: {', '.join(pooled.KINDS)}.",
        *(f"{name} = {text(value)}" for name, value in asdict(model).items() if name not in tables),
    ]
    for name, table in tables.items():
        lines += ["", f"[{name}]", *(f"{key} = {text(value)}" for key, value in table.items())]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    fitted = fit_model(read_ways(data_folder()), {name: Evidence.of(read_city(name)) for name in FITTED})
    (Path(roaddust.__file__).parent / "data/traffic_model.toml").write_text(as_toml(fitted), encoding="utf-8")
