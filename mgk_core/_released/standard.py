from .model.standard import *
