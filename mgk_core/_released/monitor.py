from .common.monitor import *
