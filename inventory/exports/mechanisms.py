"""FINN v2.5's three mechanisms, and the way to their species from NEIVA's surrogates."""

from estimators.evidence.speciation import Mechanism


def _mechanism(
    title: str,
    columns: str,
    explicit: dict[str, str],
    source: str,
    renamed: dict[str, str],
    **more: dict[str, str],
) -> Mechanism:
    names = columns.split()
    return Mechanism(title, names, explicit, {source: {name: name for name in names} | renamed, **more})


MECHANISMS = {
    "mozart": _mechanism(
        "MOZART-T1",
        """APIN BENZENE BIGALK BIGENE BPIN BZALD C2H2 C2H4 C2H6 C3H6 C3H8 CH2O CH3CH2OH CH3CHO CH3CN CH3COCH3
        CH3COOH CH3OH CRESOL GLYALD HCN HCOOH HONO HYAC ISOP LIMON MACR MEK MGLY MVK MYRC PHENOL TOLUENE
        XYLENE XYLOL""",
        {"HCN": "HCN", "CH3CN": "CH3CN", "HONO": "HONO", "monoterpenes": "APIN"},
        "MOZT1",
        {"C2H5OH": "CH3CH2OH", "CH3COCHO": "MGLY", "XYLENES": "XYLENE", "MTERP": "APIN"},
    ),
    # NEIVA lists SAPRC-07, and FINN writes SAPRC-99.
    "saprc": _mechanism(
        "SAPRC-99",
        """ACET ALK1 ALK2 ALK3 ALK4 ALK5 ARO1 ARO2 BALD CCHO CCO_OH ETHENE HCHO HCN HCOOH HONO ISOPRENE MEK
        MEOH METHACRO MGLY MVK OLE1 OLE2 PHEN PROD2 RCHO TRP1""",
        {"HCN": "HCN", "HONO": "HONO", "monoterpenes": "TRP1", "xylenes": "ARO2", "m,p-xylene": "ARO2"},
        "S07",
        {
            "AACD": "CCO_OH",
            "ACYE": "ALK2",
            "BENZ": "ARO1",
            "CRES": "PHEN",
            "ETHE": "ETHENE",
            "FACD": "HCOOH",
            "ISOP": "ISOPRENE",
            "MACR": "METHACRO",
            "PRD2": "PROD2",
            "TERP": "TRP1",
        },
    ),
    # NEIVA's GEOS-Chem column names few compounds, and benzene wrongly, so the lumps follow MOZART's.
    # The NO column of FINN's own table holds the values of its HONO, and so does ours.
    "geos-chem": _mechanism(
        "GEOS-Chem",
        "ACET ALD2 ALK4 BENZ C2H2 C2H4 C2H6 C3H8 CH2O GLYC GLYX HAC MEK MGLY PRPE TOLU XYLE NO",
        {"benzene": "BENZ", "C2H2": "C2H2", "HCHO": "CH2O", "C3H6": "PRPE", "HONO": "NO"},
        "GEOS_chem",
        {},
        MOZT1={"BIGALK": "ALK4", "BIGENE": "PRPE", "MEK": "MEK", "TOLUENE": "TOLU", "XYLENES": "XYLE"},
    ),
}
