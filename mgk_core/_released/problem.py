from .model.problem import *
