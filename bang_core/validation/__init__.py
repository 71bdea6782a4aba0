"""How far a result can be trusted: assumption checks, intervals, and its stability when it is found again."""
