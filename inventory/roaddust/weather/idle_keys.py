"""Report the keys of [weather] that are set, but play no part with this source or scheme."""

from collections.abc import Iterable

from roaddust.weather.rain import Request

OF_TABLES = (
    *("layout", "sheet", "encoding", "decimal", "time", "day_first"),
    *("timezone", "missing", "where", "station", "gauges"),
)
OF_VARIABLES = (
    *("precipitation", "unit", "stamp", "step_minutes", "accumulation"),
    *("humidity", "dew_point", "temperature", "temperature_unit"),
)
OF_DOWNLOADS = ("model", "cache", "url")


def report_idle(keys: Iterable[str], because: str, request: Request) -> None:
    settings = request.settings
    fields = type(settings).model_fields
    defaults = {key: fields[key].get_default(call_default_factory=True) for key in keys}
    if idle := [f"`{key}`" for key, default in defaults.items() if getattr(settings, key) != default]:
        request.notes.warn(f"{', '.join(idle)} under [weather] had no effect, since {because}.")


def report_idle_for_scheme(request: Request) -> None:
    if request.settings.scheme == "onoff":
        report_idle(["recovery_per_hour"], 'the scheme is "onoff": set scheme = "recovery"', request)
    else:
        report_idle(["hold_hours"], 'only scheme = "onoff" holds the road wet for a fixed time', request)
