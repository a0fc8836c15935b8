"""From tables to measurements: what each column is, its unit, and which rows form a cut."""
