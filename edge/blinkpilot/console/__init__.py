"""The page for a carer's phone, and its server. It runs beside the daemon, which it can only stop and lock."""
