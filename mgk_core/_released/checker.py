from .model.checker import *
