"""The user's maps, stored whole so that classifying needs no source file."""

from inventory.warehouse.row import Row, column


class MapRow(Row):
    """A row of any map."""

    is_map = True


class MapPart(MapRow):
    """Where a map came from."""

    study: str = column("The study of the source that gave it")
    source_file: str = column("The file that the row came from")
    simulated: bool = column("True for a simulated map, which classifies only simulated data")


class MapGrid(MapPart, table=True):
    """One grid of classes: a file, or one year of a file."""

    __tablename__ = "map_grids"

    layer: str = column("land_cover, climate or ecoregions")
    grid: int = column("Number of the grid in its file")
    year: int | None = column("The year that it shows; NULL if it holds for every year")
    crs: str | None = column("The projection as WKT; NULL for plain degrees")
    x_origin: float = column("Outer edge of the first column, in the projection's unit")
    y_origin: float = column("Outer edge of the first row, in the projection's unit")
    x_step: float = column("From one column to the next, in the projection's unit")
    y_step: float = column("From one row to the next, in the projection's unit")
    n_rows: int = column("Number of rows")
    n_columns: int = column("Number of columns")
    classes: str = column("JSON list of the names of classes 1, 2, ...")


class MapTile(MapRow, table=True):
    """Squares of 1024 cells. A square that the map says nothing about is left out."""

    __tablename__ = "map_tiles"

    grid: int = column("Number of the grid in its file")
    tile_row: int = column("Row of the tile, from 0")
    tile_column: int = column("Column of the tile, from 0")
    cells: bytes = column("Class numbers as little-endian 16-bit integers, row by row, in zlib; 0 is unknown")


class MapPolygon(MapPart, table=True):
    """The polygons of ecoregions."""

    __tablename__ = "map_polygons"

    name: str = column("Name of the ecoregion")
    area_km2: float = column("Rough area; the smaller of two overlapping polygons wins")
    crs: str | None = column("The projection as WKT; NULL for plain degrees")
    shape: bytes = column("The polygon as WKB")
