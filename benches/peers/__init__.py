"""Gul against DuckDB and LadybugDB: the same questions, the same answers, and the time each takes.

`works` says what is asked, of the graphs in `datasets`. `measure` runs it through `run_gul` and
`run_peer`, `targets` judges the figures, and `report` and `chart` show them.
"""
