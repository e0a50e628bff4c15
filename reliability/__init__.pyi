# The public names. Editors read this list, and so does __init__.py, which loads each name on first use.
from ._fragility.analyses import (
    incremental_dynamic_analysis as incremental_dynamic_analysis,
    multiple_stripes as multiple_stripes,
)
from ._fragility.curve import AnnualRate as AnnualRate, Fragility as Fragility
from ._methods.estimate import Estimate as Estimate
from ._methods.form import form as form
from ._methods.fosm import fosm as fosm
from ._methods.importance import importance_sampling as importance_sampling
from ._methods.monte_carlo import monte_carlo as monte_carlo
from ._methods.subset import subset_simulation as subset_simulation
from ._methods.sweep import sweep as sweep
from ._methods.system import series_system as series_system
from ._methods.variables import (
    choice as choice,
    gumbel as gumbel,
    lognormal as lognormal,
    normal as normal,
    uniform as uniform,
    weibull as weibull,
)
from ._models.limit_states import (
    Collapse as Collapse,
    Drift as Drift,
    Occurrence as Occurrence,
    StoreyDrift as StoreyDrift,
)
from ._models.simulation import Simulation as Simulation
from ._report.results import StudyResults as StudyResults, load_study as load_study
from ._running.sample import Sample as Sample
from ._running.store import load_samples as load_samples
from ._study.study import run_study as run_study
