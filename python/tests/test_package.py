import os
import re
import shutil
import subprocess
import sys
import venv

import nbclient
import nbformat


def test_the_wheel_works_alone(examples, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=examples.parent / "python", check=True)
    venv.create(tmp_path / "env", symlinks=True)
    scripts = tmp_path / "env/bin"
    alone = {"PATH": str(scripts), "XDG_CACHE_HOME": os.environ["XDG_CACHE_HOME"]}
    subprocess.run([sys.executable, "-m", "pip", "--python", scripts / "python", "install", "--no-index", *tmp_path.glob("*.whl")], env=alone, check=True)
    script = "import gravel, importlib.resources as r; print(gravel.mine(['CCO', 'CO'], 2)[0], (r.files(gravel) / 'py.typed').is_file())"
    assert subprocess.check_output(["python", "-c", script], env=alone, cwd=tmp_path) == b"[#6]-[#8] True\n"
    assert subprocess.check_output(["gravel", "mine", examples / "molecules.lg", "-s", "50%", "--min-edges", "6"], env=alone).startswith(b"t # 0 * 14")


def test_the_notebook_runs(examples):
    notebook = nbformat.read(examples / "molecules.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": examples}}).execute()
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert shown[1]["text/html"].count("<img") == 4
    assert float(shown[-1]["text/plain"]) > 0.8


def test_the_code_in_the_docs_runs(examples, tmp_path):
    shutil.copytree(examples, tmp_path / "examples")
    pages = {page: re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text()) for page in [examples.parent / "README.md", *examples.parent.glob("docs/**/*.md")]}
    assert any(pages.values())
    for blocks in filter(None, pages.values()):
        subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", "\n".join(blocks)], cwd=tmp_path, check=True)
