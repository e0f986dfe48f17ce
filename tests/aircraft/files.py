"""Small ICARTT files, written without the project's own writer."""


def icartt_text(
    variables, rows, scales=None, first="{n}, 1001", revision="R0", interval=1, date="2019, 08, 03"
):
    comments = [
        "ULOD_FLAG: -7777",
        "LLOD_FLAG: -8888",
        "LLOD_VALUE: N/A",
        f"REVISION: {revision}",
        ", ".join(["Time_Start", *(variable.split(",")[0] for variable in variables)]),
    ]
    lines = [
        *("PI", "Organisation", "Instrument", "Mission", "1, 1", f"{date}, 2020, 01, 01", str(interval)),
        "Time_Start, seconds",
        str(len(variables)),
        ", ".join(map(str, scales or [1] * len(variables))),
        ", ".join(["-9999"] * len(variables)),
        *variables,
        "0",
        str(len(comments)),
        *comments,
    ]
    data = [row if isinstance(row, str) else ", ".join(map(str, row)) for row in rows]
    return "\n".join([first.format(n=len(lines) + 1), *lines, *data]) + "\n"


def write_icartt(path, *arguments, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(icartt_text(*arguments, **options))
    return path
