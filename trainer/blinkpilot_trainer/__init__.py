"""The workstation side: datasets, fitting, search, evaluation, export and reports."""

import blinkpilot  # noqa: F401 (it turns onnxruntime's telemetry off, so it comes before any exporter)
