"""segments.parquet: the segments as GeoParquet."""

from pathlib import Path

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.summary import file_tags


def write(analysis: Analysis, folder: Path) -> None:
    segments = analysis.segments.copy(deep=False)
    segments.attrs = file_tags(analysis.summary)
    for name in segments.select_dtypes(include="object", exclude="string"):  # Parquet cannot mix types
        segments[name] = segments[name].astype("string")
    segments.to_parquet(folder / "segments.parquet", index=False, compression="zstd")
