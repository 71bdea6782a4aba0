# The public library: a name is public if it is listed here.
from .asking.ranking import next_questions as next_questions
from .base.errors import Cancelled as Cancelled
from .base.errors import InputError as InputError
from .baselines import run_method as run_method
from .baselines import score_estimate as score_estimate
from .discovery.run import discover as discover
from .discovery.run import discover_oracle as discover_oracle
from .figures.interactive import to_pyvis as to_pyvis
from .graph.comparison import compare as compare
from .graph.formats.networkx_graph import to_networkx as to_networkx
from .graph.mixed_graph import MixedGraph as MixedGraph
from .graph.projection import project as project
from .graph_files import export_graph as export_graph
from .graph_files import read_graph as read_graph
from .inference.checks import check_assumptions as check_assumptions
from .inference.confidence import edge_confidence as edge_confidence
from .inference.effects import effect_intervals as effect_intervals
from .inference.levels import across_levels as across_levels
from .inference.resampling import bootstrap as bootstrap
from .knowledge.statements import Knowledge as Knowledge
from .knowledge.tetrad_file import read_knowledge as read_knowledge
from .preparing.guessing import guess_design as guess_design
from .preparing.selection import select_columns as select_columns
from .preparing.study_design import StudyDesign as StudyDesign
from .questions.assessment import assess_graph as assess_graph
from .questions.effect import estimate_effect as estimate_effect
from .questions.response import response_over_time as response_over_time
from .reading.reader import read_table as read_table
from .report.document import html_report as html_report
from .results.result import Result as Result
from .results.saved import load_result as load_result
from .results.saved import save_result as save_result
from .teaching.notebook import Walkthrough as Walkthrough

__all__: list[str]
from .report.effect import effect_report as effect_report
