from .api.cli import *
