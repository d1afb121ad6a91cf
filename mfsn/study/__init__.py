"""Studies: which runs a study file asks for. `running` does them; `analysis` compares them."""
