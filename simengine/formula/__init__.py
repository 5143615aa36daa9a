"""The formula language: a small subset of Python, evaluated over arrays by our own code."""

from simengine.formula.evaluate import Call, Evaluation
from simengine.formula.parsed import Formula, parse
from simengine.formula.syntax import FormulaError
from simengine.formula.vocabulary import COMMON, Vocabulary

__all__ = ["COMMON", "Call", "Evaluation", "Formula", "FormulaError", "Vocabulary", "parse"]
