from .model.times import *
