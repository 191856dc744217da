from .common.errors import *
