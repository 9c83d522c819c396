"""The centre of mass from kinematics and ground forces (Carpentier 2017).

See docs/methods/centre-of-mass.md.
"""

from flexgait.estimation.com.kalman import kalman_com
from flexgait.estimation.com.offline import smooth_com
from flexgait.estimation.com.online import ComFilter

__all__ = ["ComFilter", "kalman_com", "smooth_com"]
