"""Run the notebooks, and fail if their stored text is stale. With --write, store the outputs."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def shown(notebook: nbformat.NotebookNode) -> list[str]:
    """Each output's text. Pictures differ between machines, so only their presence counts."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [output.get("text") or output["data"]["text/plain"] for output in outputs]


def main(write: bool) -> None:
    for path in sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        stored = shown(notebook)
        NotebookClient(notebook, timeout=900, record_timing=False, coalesce_streams=True).execute()
        if write:
            nbformat.write(notebook, path)
        elif shown(notebook) != stored:
            sys.exit(f"{path.name} is stale: run make notebooks")
        print(f"{path.name} runs")


if __name__ == "__main__":
    main("--write" in sys.argv)
