"""Draw the pictures of the README and the tutorial, by running the examples on those pages."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent
PICTURES = {
    "../README.md": ("canteen.png", "readme.png"),
    "tutorial/first-run.md": ("room.png", "first-run.png"),
    "tutorial/own-plan.md": ("school.png", "own-plan.png"),
    "tutorial/first-study.md": ("doors.png", "first-study.png"),
    "tutorial/reading-results.md": ("exits.png", "reading-results.png"),
}

if __name__ == "__main__":
    for page, (drawn, kept) in PICTURES.items():
        code = re.findall(r"^```python\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.M | re.S)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "example.py").write_text("\n".join(code), "utf-8")
            subprocess.run([sys.executable, "example.py"], cwd=folder, check=True)
            shutil.copy(Path(folder, drawn), DOCS / "images" / kept)
