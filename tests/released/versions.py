"""The version of each release, and a digest of what it installs.

python -m tests.released.versions            records this checkout: the last step before a release
python -m tests.released.versions FOLDER     records the release that is unpacked there
"""

import hashlib
import json
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RECORD = Path(__file__).with_suffix(".json")


def installed_files(root):
    """The package, and the data that the wheel carries."""
    files = [*root.glob("breaklib/**/*"), *(file for file in root.glob("data/**/*") if file.suffix != ".py")]
    return [file for file in files if file.is_file() and "__pycache__" not in file.parts and file.name[0] != "."]


def describe(root):
    digest = hashlib.sha256()
    for name in sorted(file.relative_to(root).as_posix() for file in installed_files(root)):
        digest.update(name.encode() + b"\0" + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    version = re.search(r'__version__ = "(.+)"', (root / "breaklib/__init__.py").read_text())[1]
    return {"version": version, "digest": digest.hexdigest()}


def releases():
    """Oldest first."""
    return json.loads(RECORD.read_text())


if __name__ == "__main__":
    release = describe(Path(sys.argv[1]) if sys.argv[1:] else ROOT)
    if release not in releases():
        RECORD.write_text(json.dumps([*releases(), release], indent=2) + "\n")
