"""The receivers' physics. Only `steady`, `facts` and `sweep` need numpy."""
