from .optimisation.mgk.solve import *
