import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

_START = """
import shutil, sys
sys.path.insert(0, sys.argv.pop())
import environment
environment.prepare = lambda: None
environment.program = lambda name: sys.executable if name == "python" else shutil.which(name, path=sys.argv[1])
import start
sys.exit(start.main())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere there is always a display.")
def test_the_start_script_needs_only_the_standard_library_and_solves_with_no_display(tmp_path):
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    variables = {name: value for name, value in os.environ.items() if name not in displays}
    folders = Path(sys.executable).parent, Path(__file__).parents[1] / "scripts"
    subprocess.run([sys.executable, "-E", "-S", "-c", _START, *folders], cwd=tmp_path, env=variables, check=True)
    assert json.loads((tmp_path / "west-africa-closures.geojson").read_text(encoding="utf-8"))["features"]
