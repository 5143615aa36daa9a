"""What MkDocs calls as it builds the manual: generated pages, the navigation, and links out of `docs`."""

import fnmatch
import posixpath
import re
from importlib.resources import files as package_files
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from fisheryapp.help.field_reference import field_pages, list_of_field_pages
from fisheryapp.help.library_reference import library_reference

# The manual looks like the application.
BORROWED_FILES = {
    "bootstrap.min.css": ("bootstrap", "static/bootstrap/css/bootstrap.min.css"),
    "theme.css": ("frontend", "static/halieus/theme.css"),
    "logo.svg": ("frontend", "static/halieus/logo.svg"),
}
# A page asks for one with a comment, which is invisible where the Markdown is read as it is.
GENERATED_PARTS = {
    "<!-- generated: list of field pages -->": list_of_field_pages,
    "<!-- generated: library reference -->": library_reference,
}
LINK_TO_A_PARENT_FOLDER = re.compile(r"\[([^\]]+)\]\((\.\./[^)#]*)[^)]*\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name, (package, path) in BORROWED_FILES.items():
        files.append(File.generated(config, name, abs_src_path=str(package_files(package) / path)))
    for name, text in field_pages().items():
        files.append(File.generated(config, f"fields/{name}.md", content=text))
    config.nav = navigation(config.nav or [], [page.src_uri for page in files.documentation_pages()])
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    def name_a_source_file(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page.file.src_uri), link[2]))
        return link[0] if target.startswith("docs/") else f"{link[1]} (`{target}` in the source code)"

    for placeholder, generate in GENERATED_PARTS.items():
        if placeholder in markdown:
            markdown = markdown.replace(placeholder, generate())
    return LINK_TO_A_PARENT_FOLDER.sub(name_a_source_file, markdown)


def navigation(sections: list[Any], pages: list[str]) -> list[Any]:
    """The sections of mkdocs.yml, in which each entry is a pattern that takes the pages not yet listed."""
    left, filled = list(pages), []
    for section in sections:
        ((title, patterns),) = section.items()
        taken: list[str] = []
        for pattern in patterns:
            taken += fnmatch.filter(left, pattern)
            left = [page for page in left if page not in taken]
        if taken:
            filled.append({title: taken})
    return filled
