"""A small NEIVA data folder, in the layout of the real one."""

from pathlib import Path

COLUMNS = [
    ("EF_pine_smith20", "temperate forest", "lab", "smith20", "pine", 2020, "Smith et al 20", 0.94),
    ("EF_grass_jones03", "savanna", "field", "Akagi_11(jones03)", "grass", 2011, "Akagi_11(Jones 03)", 0.5),
]
SHEET = """\
mm,formula,compound,pollutant_category,id,EF_pine_smith20,EF_grass_jones03
44,CO2,carbon dioxide,inorganic gas,InChI=1S/CO2/c2-1-3,1650,1700
28,CO,carbon monoxide,inorganic gas,InChI=1S/CO/c1-2,67,57
90,C7H6,unknown,NMOC_g,90.04_C7H6,0.02,
67,C4H6O,Pyrrole,NMOC_g,InChI=1S/C4H5N/c1-2-4-5-3-1/h1-5H,0.1,
59,Co,Co,PM metal,InChI=1S/Co,0.001,
"""


def dump_of(table, columns, rows):
    definition = ",\n".join(f"  `{column}` text" for column in columns)
    values = ",".join(repr(row).replace("None", "NULL") for row in rows)
    return (
        f"CREATE TABLE `{table}` (\n{definition}\n) ENGINE=InnoDB;\nINSERT INTO `{table}` VALUES {values};\n"
    )


def write_checkout(root, sheet=SHEET):
    data = Path(root) / "data"
    (data / "CSV").mkdir(parents=True, exist_ok=True)
    (data / "CSV" / "Integrated_EF.csv").write_text(sheet)
    names = ["efcol", "fire_type", "measurement_type", "study", "fuel_type", "year", "legend", "MCE"]
    papers = [("smith20", "temperate forest", "doi.org/10.0000/example")]
    (data / "backend_db.sql").write_text(
        dump_of("bkdb_info_efcol", names, COLUMNS)
        + dump_of("bkdb_info_table_name", ["study", "fire_type", "doi"], papers)
    )
    return data
