"""The study that carries out each kind of spec."""

from typing import Any

from simengine.experiments.calibration import CalibrationStudy
from simengine.experiments.designs import DesignStudy
from simengine.experiments.replicates import ReplicateStudy
from simengine.experiments.search import SearchStudy
from simengine.experiments.sensitivity import SensitivityStudy
from simengine.experiments.spec import Experiment
from simengine.experiments.study import Study
from simengine.schema import Document

STUDIES: dict[str, type[Study[Any]]] = {
    "replicates": ReplicateStudy,
    "design": DesignStudy,
    "sensitivity": SensitivityStudy,
    "calibration": CalibrationStudy,
    "closure_search": SearchStudy,
}


def study_of(document: Document, spec: Experiment) -> Study[Experiment]:
    return STUDIES[spec.kind](document, spec)
