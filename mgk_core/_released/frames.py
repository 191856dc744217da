from .api.frames import *
