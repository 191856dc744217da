from .model.plan import *
