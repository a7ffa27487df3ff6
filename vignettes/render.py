"""Render the vignettes to HTML: by Quarto if it is on PATH, or else by pandoc."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

HERE = Path(__file__).parent.resolve()
PYTHON_CELL = re.compile(r"^```\{python\}\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
# Python prints a warning between the kernel's temporary file name and the line that gave it.
WARNING = re.compile(r"^\S+:\d+: (RFInferWarning: .*\n)  .*\n", re.MULTILINE)


def run_python_cells(source):
    """Markdown in which each cell is followed by its output."""
    text = source.read_text(encoding="utf-8")
    cells = [nbformat.v4.new_code_cell(code) for code in PYTHON_CELL.findall(text)]
    notebook = nbformat.v4.new_notebook(cells=cells)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": HERE}}).execute()
    executed = iter(notebook.cells)
    return PYTHON_CELL.sub(lambda _: cell_as_markdown(next(executed)), text)


def cell_as_markdown(cell):
    code = re.sub(r"(?m)^#\|.*\n", "", cell.source)
    parts = [] if "#| echo: false" in cell.source else [f"```python\n{code}```"]
    for output in cell.outputs:
        data = output.get("data", {"text/plain": WARNING.sub(r"\1", output.get("text", ""))})
        if "image/png" in data:
            parts.append(f"![](data:image/png;base64,{data['image/png'].strip()})")
        elif "text/html" in data:
            parts.append(f"```{{=html}}\n{data['text/html']}\n```")
        else:
            parts.append(f"```\n{data['text/plain'].rstrip()}\n```")
    return "\n\n".join(parts) + "\n"


def run_r_chunks(source, folder):
    knit = "library(knitr); opts_chunk$set(error = FALSE); knit(commandArgs(TRUE), 'page.md')"
    subprocess.run(
        ["Rscript", "-e", knit, source], cwd=folder, check=True, stdout=subprocess.DEVNULL
    )
    return Path(folder, "page.md").read_text(encoding="utf-8")


def render(source):
    needs_r = "```{r" in source.read_text(encoding="utf-8")
    if needs_r and not shutil.which("Rscript"):
        return f"Skipped {source.name}: R is not installed."
    if shutil.which("quarto"):
        subprocess.run(["quarto", "render", source], check=True)
        return f"Rendered {source.name} with Quarto."
    with tempfile.TemporaryDirectory() as folder:
        markdown = run_r_chunks(source, folder) if needs_r else run_python_cells(source)
        options = ["--standalone", "--self-contained", "--mathml", "--css", HERE / "style.css"]
        command = [pandoc(), *options, "--output", source.with_suffix(".html")]
        subprocess.run(command, input=markdown, encoding="utf-8", cwd=folder, check=True)
    return f"Rendered {source.name} with pandoc."


def pandoc():
    """The system's pandoc, or else the copy that the dev extra installs."""
    import pypandoc

    return shutil.which("pandoc") or pypandoc.get_pandoc_path()


if __name__ == "__main__":
    os.environ["TQDM_DISABLE"] = "1"  # a page has no use for progress bars
    os.environ.pop("MPLBACKEND", None)  # only the kernel's own backend puts figures on the page
    sources = [Path(name).resolve() for name in sys.argv[1:]] or sorted(HERE.glob("*.qmd"))
    with ThreadPoolExecutor(1 if shutil.which("quarto") else 2) as pool:
        print(*pool.map(render, sources), sep="\n")
