"""The scatter of a part's stress and life, by probabilistic finite elements."""

# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from stayline.engine.result import Result
from stayline.fem.analyses.life.analysis import LevelLife, Response
from stayline.fem.analyses.life.mesh import Mesh
from stayline.fem.analyses.life.params import Correlation, LoadLevel, Normal, StrainLife
from stayline.fem.model.shapes import Bar, NotchedPlate, PlateWithHole

__all__ = ["LifeResult", "life"]

class LifeResult(Result):
    """The result of `fem.life`."""

    hot_spot: Response
    """The greatest principal stress, in MPa, if the body stays elastic under the loads as given."""
    displacement: Response
    """The greatest displacement along x or y, in metres."""
    levels: dict[str, LevelLife]
    """The life at each load level. `markov.life` takes each as `{"job": ID}`, under the same name."""
    mesh_change: float
    """The relative change in the hot-spot stress when the elements there are halved."""
    nodes: int
    """The number of corner nodes in the mesh."""
    elements: int
    """The number of triangles in the mesh."""

def life(
    *,
    geometry: Bar | PlateWithHole | NotchedPlate | Mesh | Mapping[str, Any],
    modulus: float | Normal | Mapping[str, Any],
    loads: Mapping[str, float | Normal | Mapping[str, Any]],
    plane: Literal["stress", "strain"] = "stress",
    poisson_ratio: float | Normal | Mapping[str, Any] = {"mean": 0.3},
    strain_life: StrainLife | Mapping[str, Any] | None = None,
    levels: Mapping[str, LoadLevel | Mapping[str, Any]] = {"full": {"max": 1.0}},
    correlations: Sequence[Correlation | Mapping[str, Any]] = [],
) -> LifeResult:
    """The scatter of a plane part's stress and fatigue life, from random properties and loads, by finite elements.

    Linear elastic finite elements, as quadratic triangles in plane stress or strain. The variables are jointly
    normal and uniform over the body. One factorisation gives the first and second derivatives of the solution, and
    from them the mean and variance of displacement and of the greatest principal stress. Neuber's rule turns that
    stress into a local stress and strain, taken as uniaxial, and the Smith-Watson-Topper parameter or Leis's gives
    the cycles to a crack, whose logarithm is expanded to second order. It holds for small variations and confined
    yielding, and takes no credit for the stress gradient at a notch.

    Args:
        geometry: The part to analyse: a built-in shape, or a mesh. Keys: length_m, width_m, divisions, shape; or
            length_m, width_m, divisions, radius_m, shape; or length_m, width_m, divisions, radius_m, shape; or
            shape, nodes, elements, supports, tractions.
        modulus: Young's modulus, in MPa. Keys: mean, sd, cv.
        loads: The tractions on the gross section by name, in MPa: `axial`, and `transverse` for a plate with a
            hole; or a mesh's own. Keys: mean, sd, cv.
        plane: Plane `stress` suits a thin plate, and plane `strain` a slice of a long body.
        poisson_ratio: Poisson's ratio, whose mean must be from 0 to 0.49. Keys: mean, sd, cv.
        strain_life: The material's fatigue constants. Without them there are stresses, but no lives. Keys:
            strength_coefficient, strength_exponent, ductility_coefficient, ductility_exponent,
            hardening_coefficient, hardening_exponent, damage_parameter, hardening_table.
        levels: The load cycles, by name, whose lives are wanted. Keys: max, min.
        correlations: The correlations between pairs of variables. By default the variables are independent. Keys:
            between, coefficient.
    """
