"""The force of a voice coil along its stroke, and the field in its coil."""

import fluxmap

case = fluxmap.load("epe3b")
table = case.sweep({"D": [0, 2, 4, 6, 8]})
print(table[["D", "force", "error(force)"]])

field = case.eval(field=True).field
in_coil = field["region"] == 2  # the second in the case file
radial = field["B"][in_coil, 0]
print(f"B_r in the coil runs from {radial.min():.2f} to {radial.max():.2f} T")
