"""The parameter by which any job with travel takes a calibration."""

from ..request import Kind, Parameter

CALIBRATION = Parameter(
    "CALIBRATION",
    Kind.FILE,
    "Calibration",
    "The file from 'Calibrate on a dispatch log' (mgk:calibrate). Its median drives replace those of the speeds. In a "
    "simulation it also supplies handling, turnout, hours, classes and time per call. The log says what it replaced.",
    advanced=False,
    suffix="json",
)
