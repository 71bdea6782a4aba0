# The public library: a name is public if it is listed here.
from .base.errors import Cancelled as Cancelled
from .base.errors import InputError as InputError
from .discovery.asking.ranking import next_questions as next_questions
from .discovery.confidence import edge_confidence as edge_confidence
from .discovery.knowledge.measure_sets import suggest_hidden as suggest_hidden
from .discovery.knowledge.statements import Knowledge as Knowledge
from .discovery.knowledge.tetrad_file import read_knowledge as read_knowledge
from .effects.effect import estimate_effect as estimate_effect
from .effects.intervals import effect_intervals as effect_intervals
from .effects.response import response_over_time as response_over_time
from .graph.comparison import compare as compare
from .graph.files import export_graph as export_graph
from .graph.files import read_graph as read_graph
from .graph.formats.interactive import to_pyvis as to_pyvis
from .graph.formats.networkx_graph import to_networkx as to_networkx
from .graph.mixed_graph import MixedGraph as MixedGraph
from .graph.projection import project as project
from .reporting.assessment import assess_graph as assess_graph
from .reporting.document import html_report as html_report
from .results.result import Result as Result
from .results.run import discover as discover
from .results.run import discover_oracle as discover_oracle
from .results.saved import load_result as load_result
from .results.saved import save_result as save_result
from .simulation.baselines import run_method as run_method
from .simulation.baselines import score_estimate as score_estimate
from .tables.design.study_design import StudyDesign as StudyDesign
from .tables.preparing.guessing import guess_design as guess_design
from .tables.reading.reader import read_table as read_table
from .tables.selection import select_columns as select_columns
from .teaching.notebook import Walkthrough as Walkthrough
from .validation.checks import check_assumptions as check_assumptions
from .validation.levels import across_levels as across_levels
from .validation.resampling import bootstrap as bootstrap

__all__: list[str]
from .reporting.effect import effect_report as effect_report
