# The public names. Editors read this list, and so does __init__.py, which loads each name on first use.
from . import ageing as ageing, materials as materials, reliability as reliability, simple as simple
from ._analysis.modes import Modes as Modes, natural_modes as natural_modes
from ._base.errors import InputError as InputError
from ._files.curves import read_curve as read_curve
from ._files.model_file import ModelFile as ModelFile, load_model as load_model
from ._members.beam import Beam as Beam
from ._members.bridge import Bridge as Bridge
from ._members.column import Cap as Cap, Column as Column
from ._members.footing import Footing as Footing
from ._members.frame import Frame as Frame, ReinforcedSection as ReinforcedSection
from ._members.reinforcement import BarLayer as BarLayer, PerimeterBars as PerimeterBars, TieZone as TieZone
from ._members.wall import BoundaryElement as BoundaryElement, Wall as Wall
from ._members.web import WebBars as WebBars
from ._model.actions import Control as Control, Load as Load, Mass as Mass, Support as Support
from ._model.contact import Bearing as Bearing, Contact as Contact
from ._model.corrosion import Corrosion as Corrosion
from ._model.links import Link as Link, RotationalSpring as RotationalSpring, Spring as Spring
from ._model.model import Model as Model
from ._model.parts import Opening as Opening, Plate as Plate, Region as Region
from ._model.sections import Circle as Circle, Rectangle as Rectangle
from ._model.steel import Bar as Bar, Ties as Ties
from ._motions.motion import Motion as Motion
from ._motions.synthetic import Synthetic as Synthetic
from ._report import (
    plot_damage as plot_damage,
    plot_diagram as plot_diagram,
    plot_drifts as plot_drifts,
    plot_energy as plot_energy,
    plot_envelope as plot_envelope,
    plot_model as plot_model,
    plot_response as plot_response,
    plot_stress as plot_stress,
    plot_time_history as plot_time_history,
    write_animation as write_animation,
    write_paraview as write_paraview,
    write_report as write_report,
)
from ._results.comparison import compare as compare
from ._results.measures import Comparison as Comparison
from ._results.probes import BarGauge as BarGauge, Cut as Cut, Point as Point
from ._results.records import Curve as Curve, Damage as Damage, Event as Event, Results as Results
from ._results.store import load_results as load_results
from ._run import SolveError as SolveError, run as run
from ._stages.fatigue import Fatigue as Fatigue
from ._stages.removal import Removal as Removal
from ._stages.static import Cyclic as Cyclic, Gravity as Gravity, LoadControl as LoadControl, Pushover as Pushover
from ._stages.swelling import Swelling as Swelling
from ._stages.time_history import TimeHistory as TimeHistory, Velocity as Velocity
from .simple._curvature import moment_curvature as moment_curvature
from .simple._curve import MomentCurvature as MomentCurvature

__version__: str
