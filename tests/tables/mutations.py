"""Seeded damage to small files."""

PIECES = [
    *',;\t|"\n\r #.-<(±)[]:/%=_0',
    "\0",
    "\n\n",
    "é",
    "１",
    "٣",
    "²",
    "nan",
    "inf",
    "bdl",
    "1e999",
    "9" * 30,
]
PIECES += [
    "sd",
    "n",
    "mce",
    "CO",
    "fire",
    "units",
    "mean",
    " (ppb)",
    "1,234",
    "01/02/03",
    " UTC",
    "InChI=1S/",
    "EF_",
]


def mutated(content, random):
    data = bytearray(content)
    for _ in range(random.randint(1, 5)):
        start = random.randrange(len(data) + 1)
        stop = start + random.choice([0, 0, 1, 1, 3, 10, 40])
        action = random.random()
        if action < 0.6:
            data[start:stop] = random.choice(PIECES).encode()
        elif action < 0.7:
            data[start:stop] = random.randbytes(2)
        elif action < 0.8:
            data[start:start] = data[start:stop]
        elif action < 0.95:
            del data[start:stop]
        else:
            del data[start:]
    return bytes(data)
