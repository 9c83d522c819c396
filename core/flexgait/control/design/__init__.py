"""Gain design on linear models of single joints (Vigne 2021, 4.1.2 and appendix D).

These models leave out the stabiliser and the floor, so they inform and do not gate: see `rehearse`.
"""

from flexgait.control.design.identification import SpringFit, identify
from flexgait.control.design.lqr import lqr_tuning
from flexgait.control.design.margins import JointAnalysis, analyse_joints

__all__ = ["JointAnalysis", "SpringFit", "analyse_joints", "identify", "lqr_tuning"]
