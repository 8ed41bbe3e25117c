"""The coil of least copper for 50 mT: finite elements, guided by a formula in Python."""

import math

import fluxmap

coil = fluxmap.Case(
    {
        "length_unit": "mm",
        "parameters": {"radius": 20, "half": 20},
        "models": {
            "fine": {
                "kind": "fem",
                "symmetry": "axisymmetric",
                "regions": [
                    {
                        "name": "coil",
                        "current_density": 5e6,
                        "rectangle": [10, "-half", "radius", "half"],
                    }
                ],
                "outputs": {"B": "By(0, 0)"},
            }
        },
    }
)


def thin_coil(x: dict[str, float]) -> dict[str, float]:
    distance = math.hypot((x["radius"] + 10) / 2, x["half"])
    return {"B": 2e-3 * math.pi * x["half"] * (x["radius"] - 10) / distance}


best = fluxmap.optimize(
    variables={"radius": (11, 60), "half": (2, 60)},
    levels=[coil, thin_coil],
    minimize="(radius^2 - 100) * half",
    subject_to=["B >= 0.05"],
)
print(f"{best.status}: radius {best.design['radius']:.2f}, half length {best.design['half']:.2f}")
print(best.evaluations)
