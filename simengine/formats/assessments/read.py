"""From an assessment's files to one `Assessment`, with an account of what was recognised."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from simengine.errors import MAX_PROBLEMS, InputError, Problem, did_you_mean
from simengine.formats.assessments.assessment import Assessment, Finding
from simengine.formats.assessments.combining import combine
from simengine.formats.assessments.consistency import check_units
from simengine.formats.assessments.corrections import IGNORE, Corrections, as_corrections, covers
from simengine.formats.assessments.files import Files, unpack
from simengine.formats.assessments.quantities import QUANTITIES
from simengine.formats.assessments.recognition import (
    BY_NAME,
    BY_PART_OF_NAME,
    blocks_of,
    index_files,
    lowestoft_hints,
    recognise,
    shape_of,
)
from simengine.formats.assessments.units import UNITS
from simengine.formats.assessments.values import Table, choices_in, read_tables
from simengine.formats.tables import Sheet, TableOptions
from simengine.formats.tables.by_age import Block
from simengine.formats.tables.sheet import listed

_Found = dict[str, list[tuple[Finding, Block]]]


@dataclass
class Inspection:
    """What some files hold, for a user to check. `assessment` is None for as long as there are `errors`.

    `choices` are the iterations, areas, seasons or units of which one must be selected.
    """

    findings: list[Finding] = field(default_factory=list)
    choices: dict[str, list[str]] = field(default_factory=dict)
    errors: list[InputError] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    assessment: Assessment | None = None

    @property
    def problems(self) -> list[Problem]:
        """The errors, each with its file in its place."""
        problems = [_in(error.source, problem) for error in self.errors for problem in error.problems]
        return problems[:MAX_PROBLEMS]

    def to_json(self) -> dict[str, Any]:
        read = self.assessment
        return {
            "findings": [_finding_json(finding) for finding in self.findings],
            "choices": self.choices,
            "errors": [{"place": each.place, "message": each.message} for each in self.problems],
            "warnings": [{"place": each.place, "message": each.message} for each in self.warnings],
            "assessment": read
            and {
                "ages": list(read.ages),
                "years": list(read.years),
                "plus_group": read.plus_group,
                "mean_f_ages": read.mean_f_ages and list(read.mean_f_ages),
                "reference_points": read.reference_points,
                "missing": read.missing,
            },
        }


def read_assessment(
    files: Files,
    corrections: Corrections | Mapping[str, Any] | None = None,
    options: TableOptions | None = None,
) -> Assessment:
    """One stock's assessment, from the contents of its files by name. `files_at` gives those of a folder.

    Raises an InputError if the files cannot be read or disagree. They need not hold every quantity:
    `Assessment.require` and `Assessment.in_year` say what is lacking.
    """
    inspection = inspect_assessment(files, corrections, options)
    if inspection.assessment is None:
        raise inspection.errors[0] if len(inspection.errors) == 1 else InputError(inspection.problems)
    return inspection.assessment


def inspect_assessment(
    files: Files,
    corrections: Corrections | Mapping[str, Any] | None = None,
    options: TableOptions | None = None,
) -> Inspection:
    """As `read_assessment`, but what was recognised is returned even when the files are at fault."""
    inspection = Inspection()
    with _noting_errors(inspection):
        corrected = as_corrections(corrections)
        sheets, found = _recognise_files(inspection, files, corrected, options or TableOptions())
        if not inspection.errors:
            _check_corrections(corrected, inspection.findings)
        tables: list[Table] = []
        for name, blocks in found.items():
            with _noting_errors(inspection):
                tables += read_tables(sheets[name], blocks, corrected.select)
                inspection.warnings += [_in(name, warning) for warning in sheets[name].warnings]
        if inspection.errors:
            return inspection
        if not tables:
            message = (
                "No part of an assessment was recognised. Tables need ages or years, and a usual name "
                "such as natage.csv or a column N; or say which quantity each holds."
            )
            raise InputError(message, listed(list(files)))
        assessment = combine(tables, corrected)
        inspection.warnings += [*check_units(assessment), *assessment.warnings]
        inspection.warnings += _of_choices(inspection.choices, corrected)
        inspection.assessment = replace(
            assessment, findings=inspection.findings, warnings=inspection.warnings
        )
    return inspection


@contextmanager
def _noting_errors(inspection: Inspection) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        inspection.errors.append(error)


def _recognise_files(
    inspection: Inspection, files: Files, corrections: Corrections, options: TableOptions
) -> tuple[dict[str, Sheet], _Found]:
    """Fills in the findings and choices, and gives the blocks that hold a quantity, by file."""
    unpacked = unpack(files, corrections, options)
    inspection.errors += unpacked.errors.values()
    left_out = unpacked.skipped | dict.fromkeys(unpacked.errors, "it cannot be read")
    indexes = index_files(unpacked.sheets)
    hints = lowestoft_hints(unpacked.sheets, indexes)
    recognised: list[tuple[Finding, Block]] = []
    for name, sheet in unpacked.sheets.items():
        left_out[name] = "it cannot be read"
        with _noting_errors(inspection):
            blocks = [] if name in indexes else blocks_of(sheet)
            if blocks:
                del left_out[name]
            else:
                left_out[name] = "a Lowestoft index" if name in indexes else "it has no ages or years"
            for block in blocks:
                try:
                    finding = recognise(sheet, block, hints.get(name), corrections)
                except InputError as error:
                    inspection.errors.append(error)
                    finding = Finding(name, block.name, shape_of(block), reason="it needs a correction")
                recognised.append((finding, block))
    recognised = _without_near_namesakes(recognised)
    findings = [finding for finding, _ in recognised] + [
        Finding(name, reason=why) for name, why in left_out.items()
    ]
    inspection.findings += sorted(findings, key=lambda finding: finding.file)
    found: _Found = {}
    for finding, block in recognised:
        if finding.quantity:
            found.setdefault(finding.file, []).append((finding, block))
    inspection.choices = choices_in([block for blocks in found.values() for _, block in blocks])
    unread = dict.fromkeys(
        finding.file
        for finding in findings
        if finding.file in unpacked.sheets and finding.file not in found and finding.file not in indexes
    )
    inspection.warnings += [Problem(name, "Nothing in this file was used.") for name in unread]
    inspection.warnings += _stray_columns(findings)
    return unpacked.sheets, found


def _stray_columns(findings: list[Finding]) -> list[Problem]:
    """Among columns of ages, one with another heading may be an age that was mistyped."""
    by_age = {each.file for each in findings if each.quantity and each.shape == "at_age" and not each.column}
    return [
        Problem(each.key, "This column was left out, as its heading is not an age.")
        for each in findings
        if each.file in by_age and each.shape == "yearly" and not each.quantity
    ]


def _without_near_namesakes(recognised: list[tuple[Finding, Block]]) -> list[tuple[Finding, Block]]:
    """Beside `catage.csv`, `catage_full.csv` is another table."""
    exact = {each.quantity: each for each, _ in recognised if each.reason == BY_NAME}
    kept = []
    for finding, block in recognised:
        if finding.reason == BY_PART_OF_NAME and finding.quantity in exact:
            reason = f"{exact[finding.quantity].file} has the usual name"
            kept.append((replace(finding, quantity=None, units=None, units_from=None, reason=reason), block))
        else:
            kept.append((finding, block))
    return kept


def _check_corrections(corrections: Corrections, findings: list[Finding]) -> None:
    """A correction that applies to nothing would leave its author believing that it had."""
    keys = [finding.key for finding in findings]
    for name, correction in corrections.tables.items():
        own = [each for each in findings if each.key == name]
        within = [each for each in findings if covers(name, each.file)]
        if not own and not within:
            if corrections.ignores(name.rpartition(": ")[0]):
                continue
            raise InputError(f"There is no file or column '{name}'.{did_you_mean(name, keys)}", "corrections")
        if correction.quantity == IGNORE or corrections.ignores(name):
            continue
        if correction.quantity and not any(each.shape for each in own):
            columns = [each.key for each in within if each.column]
            advice = f"Name one of its columns: {listed(columns)}." if columns else "It has no ages or years."
            raise InputError(
                f"This cannot be read as {QUANTITIES[correction.quantity].label}. {advice}", name
            )
        if correction.units and not any(each.units == correction.units for each in own + within):
            raise InputError(f"Nothing that was recognised here can be in '{correction.units}'.", name)


def _of_choices(choices: dict[str, list[str]], corrections: Corrections) -> list[Problem]:
    return [
        Problem("", f"Only {split} '{corrections.select[split]}' was read, of {len(levels)}.")
        for split, levels in choices.items()
    ]


def _in(file: str, problem: Problem) -> Problem:
    return replace(problem, place=": ".join(filter(None, (file, problem.place))))


def _finding_json(finding: Finding) -> dict[str, Any]:
    quantity = QUANTITIES.get(finding.quantity or "")
    return {
        **{
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(finding).items()
        },
        "key": finding.key,
        "label": quantity and quantity.label,
        "possible_quantities": [name for name, each in QUANTITIES.items() if each.shape == finding.shape],
        "possible_units": list(UNITS[quantity.measure]) if quantity else [],
    }
