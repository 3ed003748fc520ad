"""munich/: straight streets between intersections, and their dust by size bin in ug/s."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from roaddust.analysis.analyse import Analysis
from roaddust.core import wording
from roaddust.core.arrays import FloatArray, starts_of_runs
from roaddust.core.lines import Lines
from roaddust.core.periods import split_hours
from roaddust.emissions.inputs import Inputs
from roaddust.errors import InputError
from roaddust.export.jobs import place
from roaddust.export.street.canyons import size_canyons
from roaddust.export.street.hours import clock_name, model_times, note_clock
from roaddust.export.street.links import (
    ENDS,
    G_S_PER_KG_H,
    District,
    check_size,
    choose_district,
    corners,
    describe_links,
    write_links,
    write_text,
)
from roaddust.network.graph.topology import build_topology
from roaddust.notes import Notes
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.output.street import Munich

_MOST_STREETS = 10  # at one intersection: MUNICH's arrays have room for no more
_JOIN_WITHIN_M = 1.0
_FINE_FROM_UM, _FINE_TO_UM, _COARSE_TO_UM = 1.0, 2.5, 10.0  # road dust has next to no mass under 1 um


@dataclass(frozen=True, eq=False)
class Streets:
    district: District
    table: pd.DataFrame  # a row for each street, with the numbers of its `begin` and `end`
    nodes: pd.DataFrame  # lon, lat, x and y, by number
    weights: csr_array  # (streets, groups): kg an hour when the group's factor is 1


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings = output.munich
    streets = _find_streets(inputs, settings, notes)
    count, bins = len(streets.table), len(settings.bin_bounds_um) - 1
    what = f"MUNICH's emissions of {count:,} streets for {inputs.period.hours:,} hours"
    check_size(4 * bins * count * (inputs.period.hours + 1), settings.max_gb, what=what, key="output.munich")
    note_clock(streets.district, settings, notes)
    notes.remark(
        f"munich gets {wording.count(count, 'street')} between {len(streets.nodes):,} intersections. Its "
        "last record repeats the last hour, which it only closes. Leave With_resuspension at no."
    )
    if _fine_bound_um(settings) not in settings.bin_bounds_um:
        notes.warn(
            "output.munich.bin_bounds_um has no bound near 2.5 um, so a bin mixes fine and coarse dust."
        )


def write(analysis: Analysis, folder: Path) -> None:
    settings = analysis.scenario.output.munich
    streets = _find_streets(analysis.inventory.inputs, settings, Notes())
    table, period = streets.table, streets.district.inputs.period
    rows = "".join(
        f"{one.link};{one.begin};{one.end};{one.length_m:.2f};{one.width_m:g};{one.height_m:g};0\n"
        for one in table.itertuples()
    )
    write_text(
        folder,
        model="munich",
        name="street.dat",
        text="#id;begin_inter;end_inter;length;width;height;typo\n" + rows,
    )
    listed = _streets_at_nodes(table)
    rows = "".join(
        f"{node.Index};{node.lon:.7f};{node.lat:.7f};{len(ids)};{''.join(f'{one};' for one in ids)}\n"
        for node, ids in zip(streets.nodes.itertuples(), listed, strict=True)
    )
    write_text(
        folder,
        model="munich",
        name="intersection.dat",
        text="#id;lon;lat;number_of_streets;1st_street_id;...\n" + rows,
    )
    configuration = (
        f"# For munich-data.cfg. Times are in {clock_name(settings)}; Bin_bounds must be "
        f"{' '.join(f'{bound:g}' for bound in settings.bin_bounds_um)}\n[emission_aer]\n\n"
        f"Date_min: {model_times(period, settings)[0]:%Y%m%d_%H}\nDelta_t = 3600.\nNt = "
        f"{period.hours + 1}\n\nFields: PMD_{{0-{len(settings.bin_bounds_um) - 2}}}\nFilename: "
        "emission/&f_&n.bin\n"
    )
    write_text(folder, model="munich", name="emission.cfg", text=configuration)
    write_links(folder, model="munich", table=describe_links(streets.district, table, "width_m", "height_m"))
    _write_bins(place(folder, "munich", "emission"), streets, settings)


def _find_streets(inputs: Inputs, settings: Munich, notes: Notes) -> Streets:
    district = choose_district(inputs, settings, notes, model="munich")
    pieces, nodes = _between_nodes(district.inputs.network.lines, settings.simplify_m)
    # Lines between the same two nodes are one street. One that lies within a node joins the nearest street.
    pairs = np.sort(pieces[["begin", "end"]].to_numpy(), axis=1)
    is_street = pairs[:, 0] != pairs[:, 1]
    if not is_street.any():
        raise InputError("The roads of [output.munich] are too short to make a street.", "Widen its area.")
    street = np.zeros(len(pieces), dtype=np.int64)
    street[is_street] = pd.factorize(pairs[is_street] @ [len(nodes), 1])[0]
    table = pieces[is_street].groupby(street[is_street]).first()
    table[ENDS] = np.hstack([nodes.loc[table[end], ["x", "y"]] for end in ("begin", "end")])
    ends = KDTree(table[ENDS].to_numpy().reshape(-1, 2))
    street[~is_street] = ends.query(nodes.loc[pairs[~is_street, 0], ["x", "y"]].to_numpy())[1] // 2

    segment, sums = pieces["segment"].to_numpy(), district.emission.factors.sums()
    kg_per_hour = district.share_out(segment, pieces["from_m"].to_numpy(), pieces["to_m"].to_numpy())
    weights = csr_array(
        (kg_per_hour, (street, district.emission.group[segment])), shape=(len(table), len(sums))
    )
    used, number = np.unique(table[["begin", "end"]], return_inverse=True)
    table[["begin", "end"]] = number.reshape(-1, 2) + 1
    length_m = np.maximum(np.hypot(table["x2"] - table["x1"], table["y2"] - table["y1"]), 0.01)
    mean_g_m_s = weights @ sums / inputs.period.hours * G_S_PER_KG_H / length_m
    table = table.assign(link=table.index + 1, length_m=length_m, mean_pm10_g_m_s=mean_g_m_s)
    nodes = nodes.loc[used].set_axis(np.arange(1, len(used) + 1))
    _check_intersections(table, nodes)
    return Streets(district, size_canyons(district, table, settings, notes), nodes, weights)


def _between_nodes(lines: Lines, tolerance_m: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Cut the lines at their junctions and corners. Returns the pieces, and the nodes that they join."""
    topology = build_topology(lines, join_within_m=_JOIN_WITHIN_M)
    long = np.flatnonzero(topology.to_m - topology.from_m > 1e-6)
    spans = Lines.from_geometries(
        lines.cut(topology.line[long], topology.from_m[long], topology.to_m[long]), lines.crs
    )
    vertex = corners(spans, tolerance_m)
    span, first = long[spans.line[vertex]], starts_of_runs(spans.line[vertex])
    node = topology.nodes + np.arange(len(vertex))
    node[first], node[np.roll(first, -1)] = (ends[long] for ends in np.split(topology.node, 2))
    node = pd.factorize(node)[0]
    along_m, step = topology.from_m[span] + spans.along_m[vertex], np.flatnonzero(~np.roll(first, -1))
    pieces = {"segment": topology.line[span[step]], "from_m": along_m[step], "to_m": along_m[step + 1]}
    at = vertex[np.unique(node, return_index=True)[1]]
    x, y = spans.coordinates(lines.metric_crs)
    return (
        pd.DataFrame(pieces | {"begin": node[step], "end": node[step + 1]}),
        pd.DataFrame({"lon": spans.lon[at], "lat": spans.lat[at], "x": x[at], "y": y[at]}),
    )


def _streets_at_nodes(table: pd.DataFrame) -> pd.Series:
    return table.melt("link", ["begin", "end"]).groupby("value")["link"].agg(list)


def _check_intersections(table: pd.DataFrame, nodes: pd.DataFrame) -> None:
    arms = np.bincount(table[["begin", "end"]].to_numpy().ravel())
    if arms.max() > _MOST_STREETS:
        node = nodes.loc[arms.argmax()]
        raise InputError(
            f"{arms.max()} streets meet at longitude {node.lon:.5f}, latitude {node.lat:.5f}, and MUNICH "
            f"has room for {_MOST_STREETS}.",
            "Leave the least of them out with network.where, or choose an area without that junction.",
        )


def _fine_bound_um(settings: Munich) -> float:
    """Return the bound that stands for 2.5 um, such as the usual 2.5115."""
    return next(
        (bound for bound in settings.bin_bounds_um if abs(bound / _FINE_TO_UM - 1) < 0.05), _FINE_TO_UM
    )


def _bin_shares(settings: Munich, pm25_fraction: float) -> FloatArray:
    """Spread fine and coarse dust evenly over the logarithm of their diameters."""
    edges = np.log([_FINE_FROM_UM, _fine_bound_um(settings), min(_COARSE_TO_UM, settings.bin_bounds_um[-1])])
    return np.diff(np.interp(np.log(settings.bin_bounds_um), edges, [0, pm25_fraction, 1]))


def _write_bins(folder: Path, streets: Streets, settings: Munich) -> None:
    folder.mkdir()
    inputs, factors = streets.district.inputs, streets.district.emission.factors
    shares, hours = _bin_shares(settings, inputs.model.pm25_fraction), inputs.period.hours
    with ExitStack() as stack:
        files = [stack.enter_context((folder / f"PMD_{n}.bin").open("wb")) for n in range(len(shares))]
        for block in (*split_hours(hours, 168), slice(hours - 1, hours)):
            ug_s = (streets.weights @ factors.block(block)).T * G_S_PER_KG_H * 1e6
            for file, share in zip(files, shares, strict=True):
                file.write((ug_s * share).astype("<f4").tobytes())
