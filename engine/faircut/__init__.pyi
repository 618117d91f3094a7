# The public API. `__init__.py` reads this file, so a name that is added here is both typed and importable.
from .analysis.alternatives import Alternatives as Alternatives, alternatives as alternatives
from .analysis.answer import Answer as Answer
from .analysis.backup import Backup as Backup, backup_line as backup_line
from .analysis.budget import BestShare as BestShare, best_share as best_share
from .analysis.chances import BestChances as BestChances, best_chances as best_chances
from .analysis.curve import CurvePoint as CurvePoint, cost_curve as cost_curve
from .analysis.fairness import Comparison as Comparison, price_of_fairness as price_of_fairness
from .analysis.next_steps import Step as Step, next_steps as next_steps
from .analysis.review import Review as Review, review as review
from .analysis.scenarios import Scenario as Scenario, ScenarioResult as ScenarioResult, scenarios as scenarios
from .analysis.sweep import Sweep as Sweep, sweep as sweep
from .analysis.weak_points import WeakPoint as WeakPoint, weak_points as weak_points
from .analysis.whatif import (
    Replacement as Replacement,
    Route as Route,
    exposure_route as exposure_route,
    replacement_cost as replacement_cost,
)
from .atlas.atlas import Atlas as Atlas, Finding as Finding
from .atlas.findings import Remedy as Remedy
from .atlas.hand_edits import hand_edits as hand_edits
from .control import Control as Control, Progress as Progress
from .errors import (
    Cancelled as Cancelled,
    FairCutError as FairCutError,
    Infeasible as Infeasible,
    InputError as InputError,
    MethodError as MethodError,
    Shortfall as Shortfall,
    Undecided as Undecided,
)
from .exporting.arrivals import export_arrivals as export_arrivals
from .exporting.curve_files import export_curve as export_curve
from .exporting.results import export_closures as export_closures, export_regions as export_regions
from .exporting.sweep_files import export_sweep as export_sweep
from .linking.closures import read_closures as read_closures
from .linking.loading import load_map as load_map
from .linking.traffic import estimated_traffic as estimated_traffic
from .model import (
    Goal as Goal,
    Group as Group,
    GroupOutcome as GroupOutcome,
    Guarantee as Guarantee,
    Locks as Locks,
    Lottery as Lottery,
    Network as Network,
    Plan as Plan,
    Settings as Settings,
)
from .model.evaluator import evaluate as evaluate
from .model.goal import groups_by as groups_by
from .model.graphs import from_networkx as from_networkx, to_networkx as to_networkx
from .project.comparing import (
    Difference as Difference,
    GroupDifference as GroupDifference,
    compare_results as compare_results,
)
from .project.editing import (
    Changed as Changed,
    add_layer as add_layer,
    apply_remedy as apply_remedy,
    change_layer as change_layer,
    delete_links as delete_links,
    draw_link as draw_link,
    link_borders as link_borders,
    mark_outbreak as mark_outbreak,
    reload_layer as reload_layer,
    remove_layer as remove_layer,
    replace_regions as replace_regions,
    restore_links as restore_links,
    switch_layer as switch_layer,
)
from .project.file import open_project as open_project, save_project as save_project
from .project.kept import KeptResult as KeptResult
from .project.spreading import simulate_project as simulate_project
from .project.state import Project as Project
from .samples import load_sample as load_sample, sample_titles as sample_titles
from .solvers.api import lottery as lottery, solve as solve
from .solvers.aux_cut import AuxCutResult as AuxCutResult, aux_cut as aux_cut
from .sources import (
    JoinSource as JoinSource,
    LinkSource as LinkSource,
    RasterSource as RasterSource,
    ReferenceSource as ReferenceSource,
    RegionSource as RegionSource,
)
from .spread.assumptions import Assumptions as Assumptions
from .spread.leaks import Leaks as Leaks, leaked_cases as leaked_cases
from .spread.results import Spread as Spread
from .spread.setup import SpreadRecord as SpreadRecord, SpreadSetup as SpreadSetup, TrafficRule as TrafficRule
from .spread.simulation import simulate as simulate

__version__: str
