"""Say at once whether the pinned libraries have wheels for this Python, before pip tries to compile them."""

import platform
import sys

OLDEST, NEWEST = (3, 11), (3, 14)


def objection(version: "tuple[int, ...]", system: str, machine: str) -> str:
    if not OLDEST <= version[:2] <= NEWEST:
        supported = "{}.{} to {}.{}".format(*OLDEST, *NEWEST)
        own = f"{version[0]}.{version[1]}"
        return f"Reactor Atlas needs Python {supported}, and this is {own}. Try: make PYTHON=python3.13"
    if system == "Darwin" and machine == "x86_64":
        return (
            "The pinned Numba has no build for an Intel Mac, or for an Intel Python under Rosetta. "
            "Reactor Atlas runs on Linux, Windows and Apple silicon; on this Mac, use a Linux container."
        )
    return ""


if __name__ == "__main__":
    sys.exit(objection(sys.version_info[:2], platform.system(), platform.machine()) or 0)
