from .model.queueing import *
