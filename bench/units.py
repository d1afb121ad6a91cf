"""How the tables print their figures."""


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{significant(seconds / size)} {unit}"


def significant(number):
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
