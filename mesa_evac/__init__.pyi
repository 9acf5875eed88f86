from . import analysis as analysis
from .behaviours import Behaviour as Behaviour
from .behaviours import Communication as Communication
from .behaviours import ExitSeeking as ExitSeeking
from .behaviours import ExitSighting as ExitSighting
from .behaviours import Herding as Herding
from .behaviours import Memory as Memory
from .behaviours import QuickestExit as QuickestExit
from .behaviours import WallFollowing as WallFollowing
from .behaviours.pedestrians import InformedPedestrian as InformedPedestrian
from .behaviours.pedestrians import Pedestrian as Pedestrian
from .behaviours.pedestrians import UninformedPedestrian as UninformedPedestrian
from .continuous.social_force import SocialForceModel as SocialForceModel
from .continuous.spherocylinder import SpherocylinderModel as SpherocylinderModel
from .crowd.people import People as People
from .errors import InputError as InputError
from .geometry.plan import FloorPlan as FloorPlan
from .geometry.readers import read_plan as read_plan
from .grid.agents import GridPedestrian as GridPedestrian
from .grid.floor_field import FloorFieldModel as FloorFieldModel
from .grid.lattice import LatticeModel as LatticeModel
from .groups import Group as Group
from .presets.competitive_egress import CompetitiveEgress as CompetitiveEgress
from .presets.dark_corridor import DarkCorridor as DarkCorridor
from .presets.floor_field_room import FloorFieldRoom as FloorFieldRoom
from .presets.limited_view_hall import LimitedViewHall as LimitedViewHall
from .presets.two_door_room import TwoDoorRoom as TwoDoorRoom
from .results.result import Result as Result
from .scenario import Scenario as Scenario
from .scenario import load as load
from .studies.folder import load_sweep as load_sweep
from .studies.plot import plot_sweep as plot_sweep
from .studies.runner import sweep as sweep
from .studies.summary import summarize_sweep as summarize_sweep

__version__: str
__all__: list[str]
