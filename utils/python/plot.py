# SPDX-License-Identifier: GPL-2.0-only
"""Draws whatever results a folder holds, as PNG and PDF files beside them."""

import argparse
import importlib
import pkgutil
import sys
from pathlib import Path
from types import ModuleType

from plots import pages


def main() -> int:
    parser = argparse.ArgumentParser(prog="utils/plot", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("results"))
    return draw(parser.parse_args().folder)


def is_called_for(page: ModuleType, folder: Path) -> bool:
    if not (folder / page.FILE).exists():
        return False
    try:
        return not hasattr(page, "applies") or bool(page.applies(folder))
    except (OSError, ValueError):
        return True  # so that drawing it tells what is wrong with the file


def draw(folder: Path) -> int:
    if not folder.is_dir():
        sys.exit(f"{folder} is not a folder. Give the --output folder of a run or a sweep.")

    names = [module.name for module in pkgutil.iter_modules(pages.__path__)]
    known = {name: importlib.import_module(f"{pages.__name__}.{name}") for name in names}
    present = {name: page for name, page in known.items() if is_called_for(page, folder)}
    if not present:
        files = ", ".join(page.FILE for page in known.values())
        sys.exit(f"There is nothing to draw in {folder}. It needs one of {files}.")

    status = 0
    for name, page in present.items():
        try:
            figure = page.draw(folder)
            figure.savefig(folder / f"{name}.png", dpi=110)
            figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
            print(folder / f"{name}.png", "and .pdf")
        except (OSError, ValueError) as error:
            print(f"Cannot draw the {name} page: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
