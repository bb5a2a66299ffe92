"""The workstation side: datasets, fitting, search, evaluation, export and reports."""
