"""Provably optimal maximum-likelihood MIMO detection, and error-rate studies that hold your detector against it."""
from ._solve import Result, solve_ml
from ._study import Detector, Study, Trials, draw, simulate

__all__ = ["Detector", "Result", "Study", "Trials", "draw", "simulate", "solve_ml"]
