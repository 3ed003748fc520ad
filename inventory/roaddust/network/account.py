"""What became of the rows of the network's files, in figures. These are keys of the summary."""

from typing import NotRequired, TypedDict


class Repeats(TypedDict):
    rows: int
    merged_by: str


class Attached(TypedDict):
    file: str
    rows: int
    unmatched_rows: int
    segments: int


class Signals(TypedDict):
    points: int
    junctions: int
    crossings: int
    unmatched: int


class CountTally(TypedDict):
    read: int
    matched: int
    older_years: int
    unmatched: int
    unmatched_by_reason: dict[str, int]
    matched_by_rule: dict[str, int]
    doubtful: int  # matched, but to a road that they fit poorly
    lost_traffic_share: float  # of the vehicles counted, those at unmatched sites
    lost_busy_sites: int


class CountFile(CountTally):
    file: str
    columns: dict[str, str]


class HeavyShares(TypedDict):
    streets: int
    by_class: dict[str, float]  # given to the roads that no count reaches
    segments: dict[str, int]  # by source


class Counts(CountTally):
    files: list[CountFile]
    heavy_shares: NotRequired[HeavyShares]


class ClassEstimate(TypedDict):
    correction: float
    shared_log_sd: float


class TrafficEstimate(TypedDict):
    streets: int
    classes: dict[str, ClassEstimate]


class TrafficTotal(TypedDict):
    vkt_per_day: float
    fixed_vkt_per_day: float
    factor: float


class Account(TypedDict, total=False):
    """Each key is there only if the scenario has such an input."""

    place: str
    osm_ways_left_out: dict[str, int]
    unreadable_tags: dict[str, int]
    network_layout: str  # the program or publisher whose layout was recognised
    links_left_out: dict[str, int]
    period_shares: dict[str, dict[str, float]]  # of a day's traffic, by class and by the hour a period starts
    network_repeats: Repeats  # an attached layer's stand beside it, as `network.attach[1]_repeats`
    attached: list[Attached]
    signals: Signals
    counts: Counts
    traffic_estimate: TrafficEstimate
    traffic_validation: dict[str, float]
    traffic_totals: dict[str, TrafficTotal]
