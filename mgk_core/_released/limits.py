from .model.limits import *
