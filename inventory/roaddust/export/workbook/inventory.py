"""What each sheet of the workbook says."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.sources import OTHER_SOURCES, other_sources
from roaddust.analysis.totals import from_rows, with_ratios
from roaddust.analysis.uncertainty import TOP
from roaddust.core import wording
from roaddust.export.workbook.sheets import PERCENT, WHOLE, Column, Sheet, decimals_for, new_workbook
from roaddust.report import assumptions, headline

MOST_STREETS = 10_000
_MOST_BARS = 40
_TOTALS = (
    Column("pm10_kg", "PM10 (kg)"),
    Column("share", "Share of PM10", PERCENT),
    Column("pm25_kg", "PM2.5 (kg)"),
    Column("vkt", "Traffic (vehicle-km)", WHOLE),
    Column("length_km", "Road length (km)"),
    Column("pm10_kg_per_km", "PM10 per km of road (kg/km)"),
    *(
        Column(f"{name}_pm10_kg", f"{label.capitalize()} PM10{f', NFR {nfr}' if nfr else ''} (kg)")
        for name, (label, nfr, _) in OTHER_SOURCES.items()
    ),
    Column("precipitation_mm", "Rain (mm)", "#,##0.0"),
    Column("hours", "Time (hours)", WHOLE),
)
# A sheet for each table of totals: its title, its first column's, and a note.
_SHEETS = {
    "area": (
        "Districts",
        "District",
        "Roads are cut at the borders, and a road along a border is shared equally.",
    ),
    "road_class": ("Classes", "Road class", "The classes are those of OpenStreetMap, or of the road file."),
    "month": (
        "Months",
        "Month",
        "Months are in UTC. The period may hold only part of the first and the last.",
    ),
}
_RANKING = (
    Column("rank", "Rank", "0"),
    Column("name", "Street"),
    Column("stretch", "Stretch"),
    Column("district", "District"),
    Column("pm10_kg", "PM10 (kg)"),
    Column("pm10_low_kg", "Likely from (kg)"),
    Column("pm10_high_kg", "Likely to (kg)"),
    Column("share", "Share of PM10", "0.00%"),
    Column(f"top{TOP}_chance", f"Chance of being in the top {TOP}", "0%"),
    Column("pm10_kg_per_km", "PM10 per km (kg/km)"),
    Column("length_km", "Length (km)", "#,##0.00"),
    Column("aadt", "Traffic (vehicles a day)", WHOLE),
    Column("default_traffic_share", "Length with assumed traffic", "0%"),
    Column("estimated_traffic_share", "Length with estimated traffic", "0%"),
    Column("exposure", "Exposure (kg x people near)"),
    Column("receptor_exposure", "Exposure (kg x receptors near)"),
)


def write(analysis: Analysis, folder: Path) -> None:
    summary, book = analysis.summary, new_workbook()
    book.properties.creator = f"roaddust {summary['version']}"
    dates = headline.dates(analysis.inventory.inputs.period)
    weather = "" if summary["weather"] == "given" else f"; {wording.weather(summary)}"
    add: Callable[..., Sheet] = partial(Sheet, book, footer=f"Road dust: {summary['name']}, {dates}{weather}")
    _summary(add("Summary", widths=(44, 16, 18, 66)), analysis, dates)
    for by, (title, *words) in _SHEETS.items():
        if by in summary["totals"]:
            _totals(add(title), from_rows(summary["totals"][by]), *words)
    _ranking(add("Ranking"), analysis)
    _assumptions(add("Assumptions", widths=(26, 78, 16, 16)), analysis)
    book.save(folder / "inventory.xlsx")


def _summary(sheet: Sheet, analysis: Analysis, dates: str) -> None:
    summary, interval = analysis.summary, analysis.summary["uncertainty"]
    sheet.sheet.page_setup.fitToHeight = 1
    sheet.row(f"Road-dust emission inventory: {summary['name']}", style="cover")
    sheet.paragraph(f"{dates}; {wording.weather(summary)}.")
    sheet.paragraph("These are emissions, not concentrations in the air, and exhaust is not included.")
    for fact in headline.key_facts(analysis):
        sheet.paragraph(f"{fact.figure} {fact.text}")
    sheet.heading("Emissions")
    sheet.header("Source", "PM10 (kg)", "PM2.5 (kg)", "NFR code", figures=(1, 2))
    masses = ["", *[decimals_for([summary["pm25_kg"]])] * 2, ""]
    unreported = "none: resuspension is not part of national totals"
    sheet.row("Road dust, resuspended", summary["pm10_kg"], summary["pm25_kg"], unreported, formats=masses)
    for name, field in other_sources(analysis.inventory).items():
        kg, source = float(analysis.segments[f"{name}_pm10_kg"].sum()), OTHER_SOURCES[name]
        sheet.row(
            source.label.capitalize(), kg, kg * field.pm25_fraction, source.nfr or unreported, formats=masses
        )
    if analysis.inventory.wear:
        sheet.paragraph("Wear may overlap with road dust, so the rows are not added up.", style="aside")
    sheet.heading("How sure the road dust is")
    sheet.header("Figure", "Value", "Unit", "", figures=(1,))
    covers = (
        "errors of traffic and of the dust model"
        if "loading" in interval["covers"]
        else "errors of traffic alone"
    )
    for label, kg in (("Likely from", interval["low_kg"]), ("Likely to", interval["high_kg"])):
        sheet.row(
            label, float(f"{kg:.2g}"), "kg of PM10", f"5 to 95 % of simulations with {covers}", formats=masses
        )
    for bar in headline.total_bars(analysis)["sets"]:
        note = "used here" if bar.used else "another choice, which the likely range does not cover"
        sheet.row(f"With the {bar.name} coefficients", bar.kg, "kg of PM10", note, formats=masses)
    sheet.heading("Roads")
    sheet.header("Figure", "Value", "Unit", "", figures=(1,))
    sheet.row("Road length", summary["length_km"], "km")
    sheet.row("Traffic", summary["vkt"], "vehicle-km")
    sheet.row("Mean emission factor, when dry", summary["mean_ef_mg_vkt"], "mg/vehicle-km")
    if measures := summary.get("measures"):
        sheet.heading("Measures that these figures include")
        for measure in measures:
            sheet.paragraph(
                f"{measure['name']}: {measure['action']}, on {wording.round_figure(measure['length_km'])} km"
            )
    doubts = [*summary["alerts"], *(priority["text"] for priority in summary["priorities"])]
    if doubts:
        sheet.heading("To bear in mind")
    for text in doubts:
        sheet.paragraph(text)


def _totals(sheet: Sheet, table: pd.DataFrame, title: str, note: str) -> None:
    total, by = table.sum(), str(table.index.name)
    if by == "month":
        table, total["length_km"] = table.drop(columns=["length_km", "pm10_kg_per_km"]), 0
    elif by == "area":
        table = pd.concat([table[:-1].sort_values("pm10_kg", ascending=False, kind="stable"), table[-1:]])
    sheet.table(
        table.reset_index(), [Column(by, title), *_TOTALS], total=with_ratios(total.to_frame().T).iloc[0]
    )
    sheet.row()
    sheet.paragraph(note, style="aside")
    if 1 < len(table) <= _MOST_BARS:
        sheet.bar_chart("Road dust PM10, kg", rows=len(table))


def _ranking(sheet: Sheet, analysis: Analysis) -> None:
    ranking = analysis.ranking
    savings = [
        Column(measure["column"], f"Saved by {measure['name'].replace('_', ' ')} (kg)")
        for measure in analysis.summary["standard_measures"]
    ]
    unused = [key for key in ranking if key.endswith("_traffic_share") and not ranking[key].any()]
    sheet.table(ranking.head(MOST_STREETS).drop(columns=unused), [*_RANKING, *savings])
    sheet.sheet.freeze_panes, sheet.sheet.column_dimensions["A"].width = "C2", 8
    if len(ranking) > MOST_STREETS:
        sheet.row()
        sheet.paragraph(
            f"These are the worst {MOST_STREETS:,} of {len(ranking):,} streets. ranking.csv has them all."
        )


def _assumptions(sheet: Sheet, analysis: Analysis) -> None:
    summary = analysis.summary
    sheet.heading("Assumptions")
    for name, text in assumptions.assumptions(analysis).items():
        sheet.row(name, text, style="words")
    for measure in summary["standard_measures"]:
        sheet.row(f"Saved by {measure['name'].replace('_', ' ')}", measure["action"], style="words")
    parts = [
        (label, part["source"].label, part)
        for label, parts in assumptions.coverage(analysis).items()
        for part in parts
    ]
    parts += [("Beyond the model's data", flag["meaning"], flag) for flag in assumptions.flags(analysis)]
    sheet.heading("What the figures rest on")
    sheet.header("Input", "Source", "Length (km)", "Share of PM10", figures=(2, 3))
    for label, source, part in parts:
        sheet.row(label, source, part["length_km"], part["pm10_share"], formats=("", "", "#,##0.0", PERCENT))
    files = [f"{Path(path).name} ({digest[:19]})" for path, digest in summary["inputs"].items()]
    method = [
        "Method: Padoan et al. 2018; Amato et al. 2010, 2012, 2017",
        f"Made with roaddust {summary['version']}",
    ]
    for title, texts in (
        ("Warnings", summary["warnings"]),
        ("Notes", summary["remarks"]),
        ("Input files", files),
        ("Credits", [*summary["credits"], *method]),
    ):
        if texts:
            sheet.heading(title)
        for text in texts:
            sheet.paragraph(text)
