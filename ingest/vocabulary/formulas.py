"""Molar mass and carbon atoms of a molecular formula."""

import re
from collections import Counter

# IUPAC abridged standard atomic weights (Prohaska et al. 2022), g/mol.
_ATOMIC_MASS = {
    "H": 1.008, "C": 12.011, "N": 14.007, "O": 15.999, "F": 18.998, "Na": 22.990, "Mg": 24.305,
    "Al": 26.982, "Si": 28.085, "P": 30.974, "S": 32.06, "Cl": 35.45, "K": 39.098, "Ca": 40.078,
    "Fe": 55.845, "Br": 79.904, "I": 126.90, "Hg": 200.59,
}  # fmt: skip
_PART = re.compile(r"([A-Z][a-z]?|\))([1-9][0-9]*)?|\(")
SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₓ", "0123456789x")


def atoms(formula: str) -> Counter[str]:
    """Atoms by element, of `C2H4O2`, `CH3COOH` or `(CH3)2S`. Raises ValueError for anything else."""
    text = formula.strip().translate(SUBSCRIPTS)
    malformed = ValueError(f"{formula!r} is not a molecular formula. Write it like C2H4O2.")
    if not text or _PART.sub("", text):
        raise malformed
    groups: list[Counter[str]] = [Counter()]
    for symbol, digits in _PART.findall(text):
        count = int(digits or 1)
        if not symbol:
            groups.append(Counter())
        elif symbol == ")":
            if len(groups) == 1:
                raise malformed
            closed = groups.pop()
            groups[-1].update({element: n * count for element, n in closed.items()})
        elif symbol in _ATOMIC_MASS:
            groups[-1][symbol] += count
        else:
            raise ValueError(f"No atomic mass is known for {symbol!r} in {formula!r}. Give the molar mass.")
    if len(groups) > 1 or not groups[0]:
        raise malformed
    return groups[0]


def formula_mass(formula: str) -> float:
    """Molar mass in g/mol."""
    return round(sum(_ATOMIC_MASS[element] * n for element, n in atoms(formula).items()), 3)


def carbon_atoms(formula: str) -> int:
    """Carbon atoms per molecule."""
    return atoms(formula)["C"]
