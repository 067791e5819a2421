"""Installs drivetune into a clean environment outside the checkout, and uses it from there.

python .ci/check_install.py wheel   builds the work tree, through its source archive
python .ci/check_install.py git     installs the last commit from a local git URL
"""

import json
import os
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
TOP_LEVEL_NAMES = (
    "from importlib.metadata import files; "
    "print(*{f.parts[0] for f in files('drivetune') if f.suffix == '.py'})"
)


def output_of(*command: object, folder: Path) -> str:
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.args} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def install(source: str, home: Path) -> Path:
    """The new environment's folder of programs."""
    target: object = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        output_of(sys.executable, "-m", "build", "--outdir", home / "dist", ROOT, folder=home)
        (target,) = (home / "dist").glob("*.whl")
    venv.create(home / "env", with_pip=True)
    programs = home / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = (programs / "python", "-m", "pip", "install", "--no-compile")
    output_of(*pip, "-c", ROOT / "constraints.txt", target, folder=home)
    return programs


def use(programs: Path, folder: Path) -> None:
    def drivetune(*words: str) -> dict:
        return json.loads(output_of(programs / "drivetune", *words, "--json", folder=folder))

    names = output_of(programs / "python", "-c", TOP_LEVEL_NAMES, folder=folder).split()
    assert names == ["drivetune"], f"the install has the top-level names {names}"
    studies = sorted(study["name"] for study in drivetune("list")["studies"])
    assert studies == sorted(path.stem for path in ROOT.glob("studies/bundled/*.toml")), studies
    drivetune("validate")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: drivetune("run", name, "--out", name), studies))
    assert all((folder / name / "report.html").is_file() for name in studies)
    print(f"validate and {len(studies)} studies ran")


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"]):
        sys.exit(__doc__)
    with TemporaryDirectory() as home:
        work = Path(home, "work")
        work.mkdir()
        use(install(sys.argv[1], Path(home)), work)
