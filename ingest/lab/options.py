"""The config keys that tell how to read a burn's files."""

from fnmatch import fnmatchcase
from pathlib import Path

from pydantic import ConfigDict, Field

from ingest.tables import TableOptions


class FileOptions(TableOptions):
    """Keys that a source gives all its instrument files, or an `[[source.instrument]]` some of them."""

    model_config = ConfigDict(allow_inf_nan=False)

    wavelength_nm: float | None = Field(
        default=None, ge=200, le=2500, description="Wavelength of optical columns that name none, as a PAX's"
    )
    lag_s: float = Field(
        default=0, description="Seconds by which the instrument runs late; taken off its times"
    )
    temperature_k: float | None = Field(
        default=None, ge=200, le=600, description="Temperature of the sampled air; overrides the file's"
    )
    pressure_hpa: float | None = Field(
        default=None, ge=100, le=1200, description="Pressure of the sampled air; overrides the file's"
    )
    ignore: list[str] = Field(default=[], description="Columns to leave out, such as an uncalibrated gas")


class Instrument(FileOptions):
    """One `[[source.instrument]]` table."""

    match: str = Field(min_length=1, description="Glob for the end of its files' paths, such as *pax870*")

    def reads(self, path: Path) -> bool:
        """Whether the file is this instrument's. Letter case does not count."""
        ending = path.parts[-len(Path(self.match).parts) :]
        return fnmatchcase("/".join(ending).casefold(), Path(self.match).as_posix().casefold())


def options_for(path: Path, shared: FileOptions, instruments: list[Instrument]) -> FileOptions:
    """A file's options: the source's, overridden by each instrument that matches it in turn."""
    keys = {key: getattr(shared, key) for key in FileOptions.model_fields}
    for instrument in instruments:
        if instrument.reads(path):
            own = {key: getattr(instrument, key) for key in instrument.model_fields_set - {"match"}}
            keys |= own | {
                "columns": keys["columns"] | instrument.columns,
                "ignore": keys["ignore"] + instrument.ignore,
            }
    return FileOptions(**keys)
