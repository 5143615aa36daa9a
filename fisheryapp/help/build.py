"""`python -m fisheryapp.help.build FOLDER`: what `mkdocs build` does in a clone, in any installation."""

import sys
from pathlib import Path

from mkdocs.commands.build import build
from mkdocs.config import load_config

from fisheryapp.help.site import PACKAGES_FOLDER

HERE = Path(__file__).parent


def build_manual(folder: str) -> None:
    config = load_config(
        str(HERE / "mkdocs.yml"),
        config_file_path=str(PACKAGES_FOLDER / "mkdocs.yml"),  # its paths start from there
        docs_dir=str(HERE / "docs"),
        site_dir=folder,
    )
    build(config)


if __name__ == "__main__":
    build_manual(sys.argv[1])
