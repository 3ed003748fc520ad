"""Derive the built-in `urban` traffic profile from Berlin's hourly and Barcelona's daily counts.

Usage: python tools/derive_urban_profile.py BERLIN_FOLDER BARCELONA_FOLDER > urban_profile.toml
"""

import sys
from pathlib import Path

import holidays
import pandas as pd

DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


def hours_in_berlin(folder: Path) -> tuple[pd.DataFrame, int]:
    """Return each weekday's hours, averaging 1, from whole days that are not holidays."""
    rows = pd.concat(pd.read_csv(file, sep=";") for file in sorted(folder.glob("mq_hr_*.csv.gz")))
    rows["day"] = pd.to_datetime(rows["tag"], format="%d.%m.%Y")
    days = rows.pivot_table(index=["mq_name", "day"], columns="stunde", values="q_kfz_mq_hr").dropna()
    calendar = holidays.country_holidays("DE", subdiv="BE")
    days = days[[day not in calendar for _, day in days.index]]
    days = days[days.sum(axis=1) > 0]
    site, day = (days.index.get_level_values(level) for level in (0, 1))
    by_site = days.groupby([site, day.day_of_week]).mean()
    return by_site.div(by_site.mean(axis=1), axis=0).groupby(level=1).mean(), site.nunique()


def days_and_months_in_barcelona(folder: Path) -> tuple[pd.Series, pd.Series, int]:
    """Return weekday and month factors, averaging 1, from motor-traffic stations with a whole year."""
    stations = pd.read_csv(next(folder.glob("*descripcio.csv")), dtype={"Id_aforament": str})
    motor = stations.loc[stations["Codi_tipus_aforament"] != 2, "Id_aforament"]
    rows = pd.read_csv(next(folder.glob("*detall_valor.csv")), dtype={"Id_aforament": str})
    rows["count"] = pd.to_numeric(rows["Valor_IMD"], errors="coerce")
    rows = rows[rows["Id_aforament"].isin(motor) & (rows["count"] > 0)]
    table = rows.pivot_table(index=["Id_aforament", "Mes"], columns="Codi_tipus_dia", values="count").dropna()
    table = table[table.groupby(level=0)[1].transform("size") == 12]
    week = table[[1, 2, 2, 2, 3, 4, 5]].set_axis(range(7), axis=1)  # "working days" are Tuesday to Thursday
    week = week.div(week.mean(axis=1).groupby(level=0).transform("mean"), axis=0)
    return week.mean(), week.mean(axis=1).groupby(level=1).mean(), len(table) // 12


def as_list(values: pd.Series) -> str:
    return "[" + ", ".join(f"{value:.3f}" for value in values) + "]"


def main(berlin: str, barcelona: str) -> None:
    hours, sites = hours_in_berlin(Path(berlin))
    weekdays, months, stations = days_and_months_in_barcelona(Path(barcelona))
    print("# Made by tools/derive_urban_profile.py.")
    print(f"# Hours: {sites} sites of Verkehrsdetektion Berlin (VIZ), March and June 2023, dl-de/by-2.0.")
    print(f"# Weekdays and months: {stations} stations of the Ajuntament de Barcelona, 2025.")
    print(f"months = {as_list(months)}\nweekdays = {as_list(weekdays)}\n\n[hours]")
    for number, day in enumerate(DAYS):
        print(f"{day} = {as_list(hours.loc[number])}")


if __name__ == "__main__":
    main(*sys.argv[1:])
