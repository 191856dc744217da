"""The textbook models as jobs, on the same inputs and outputs as the main one."""

from .busy import QMALP, QPLSCP
from .covering import BACKUP, LSCP
from .distance import PCENTER, PMEDIAN, SQM
from .expected import MCLP, MEXCLP
from .goals import GOALS, TRADEOFF
from .two_types import FLEET

JOBS = (LSCP, MCLP, BACKUP, FLEET, PMEDIAN, PCENTER, SQM, MEXCLP, QPLSCP, QMALP)
SEVERAL_OBJECTIVES = (TRADEOFF, GOALS)
