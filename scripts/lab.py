"""Copy the built chapters to notebooks/ and open them in JupyterLab. Arguments are passed on to JupyterLab."""

import os
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def copy_chapters(built, folder):
    """Copy the notebooks in `built` to `folder`, but not over edited copies, whose names it gives."""
    originals = folder / ".originals"
    originals.mkdir(parents=True, exist_ok=True)
    edited = []
    for source in sorted(built.glob("*.ipynb")):
        copy, original = folder / source.name, originals / source.name
        if copy.exists() and not (original.exists() and original.read_bytes() == copy.read_bytes()):
            edited.append(source.name)
        else:
            shutil.copyfile(source, copy)
            shutil.copyfile(source, original)
    return edited


def main():
    folder = ROOT / "notebooks"
    for name in copy_chapters(ROOT / "_build/html/_sources/book", folder):
        print(f"Kept your edited notebooks/{name}. Delete it to get the book's version.", flush=True)
    if chosen := os.environ.get("BREAKLIB_DATA"):  # The kernels start in another folder.
        os.environ["BREAKLIB_DATA"] = str(Path(chosen).expanduser().resolve())
    os.chdir(folder)
    os.execv(
        sys.executable, [sys.executable, "-m", "jupyterlab", *["--allow-root"] * (os.geteuid() == 0), *sys.argv[1:]]
    )


if __name__ == "__main__":
    main()
