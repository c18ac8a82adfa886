"""Gantt and Meskhidze (2011), the discussion paper: organic carbon's share of sea spray."""

from abc import abstractmethod
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from seaspray_emis.arrays import Array, Fields
from seaspray_emis.options import AnyCase
from seaspray_emis.physics.roots import increasing_root
from seaspray_emis.physics.scheme import Enrichment, Facts
from seaspray_emis.physics.sizes import SeaSalt

KAPPA_SALT = 1.12
GROWTH_EQUATION = "Dp = D (1 + 4κ)^(1/3),  κ = 1.12 (1 − φ)"


class GanttForm(Enrichment):
    """What both versions share: a logistic L of chlorophyll and wind, and hygroscopic growth."""

    growth: Annotated[Literal["mixed", "sea_salt", "none"], AnyCase] = Field(
        "mixed", description="Dp grows as the mixed particle, as pure salt, or not at all"
    )

    @abstractmethod
    def slopes(self) -> tuple[float, float]:
        """The logistic's coefficients of chlorophyll and of wind."""

    @abstractmethod
    def at_ambient_size(self, ambient: Array, driver: Array) -> Array:
        """The mass fraction for a diameter Dp at 80 % humidity."""

    def driver(self, fields: Fields) -> Array:
        per_chlorophyll, per_wind = self.slopes()
        exponent = per_wind * fields["wind"] - per_chlorophyll * fields["chlorophyll"]
        return 1 / (1 + np.exp(np.clip(exponent, -60, 60)))

    def wind_breaks(self, fields: Fields) -> list[Array]:
        per_chlorophyll, per_wind = self.slopes()
        centre = per_chlorophyll * fields["chlorophyll"]
        return [(centre + exponent) / per_wind for exponent in (-6, -3, 0, 3, 7)]

    def mass_fraction(self, diameter: Array, driver: Array, salt: SeaSalt) -> Array:
        def grown(organic_volume: Array | float) -> Array:
            ambient = diameter * np.cbrt(1 + 4 * KAPPA_SALT * (1 - organic_volume))
            # Beyond 50 µm the size term is zero, and its exponential would overflow.
            return self.at_ambient_size(np.minimum(ambient, 50), driver)

        if self.growth != "mixed":
            return grown(0 if self.growth == "sea_salt" else 1)
        return grown(
            increasing_root(
                lambda share: share - self.to_volume_share(grown(share), salt),
                self.to_volume_share(grown(0), salt),
                self.to_volume_share(grown(1), salt),
            )
        )


class Gantt2011Acpd(GanttForm):
    facts = Facts(
        name="gantt2011_acpd",
        summary="The discussion paper's fit: chlorophyll, wind and size",
        reference="Gantt and Meskhidze (2011), Atmos. Chem. Phys. Discuss. 11, 425-452, "
        "doi:10.5194/acpd-11-425-2011",
        equation="x = L [1/(1 + 0.05 exp(6.64 Dp)) + 0.02],  L = 1/(1 + exp(−4.25 Chl + 0.24 U))\n"
        f"f = 1.4x/(1.4x + 1 − x)\n{GROWTH_EQUATION}",
        inputs=("wind", "chlorophyll"),
        uncertainty="2.1 to 5.3 Tg C/yr below 1 µm about a best estimate of 2.5, by the growth "
        "assumed; the paper calls the all-size total highly uncertain",
        notes=(
            "The fit's Dp is an aerodynamic diameter. As in the paper's global run, it is taken "
            "from the growth factor alone. The fit had no winds below 4 m/s.",
            "x is a carbon fraction, OC/(OC + salt); `om_to_oc` (1.4) turns it into f.",
            "With `growth: mixed`, φ and Dp depend on each other and the fixed point is solved "
            "for. `sea_salt` and `none` give the paper's lower and upper bounds.",
        ),
    )

    def slopes(self) -> tuple[float, float]:
        return 4.25, 0.24

    def at_ambient_size(self, ambient: Array, driver: Array) -> Array:
        carbon = driver * (1 / (1 + 0.05 * np.exp(6.64 * ambient)) + 0.02)  # eq. 3
        return self.om_to_oc * carbon / (self.om_to_oc * carbon + 1 - carbon)
