"""The job kind `fem.life`: the scatter of a plane part's stress and life, by perturbation finite elements."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError, at, unknown
from stayline.core.notices import Notice
from stayline.core.schema import Model, Sparse, Unbounded
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.fem.analyses.life.mesh import Mesh
from stayline.fem.analyses.life.params import FemLifeParams, LoadLevel
from stayline.fem.analyses.reporting import LIFE
from stayline.fem.figures import leis_figure, shares_figure, stress_figure
from stayline.fem.model.body import Body
from stayline.fem.model.jet import Jet
from stayline.fem.model.leis import CONSTANT_HARDENING, Leis
from stayline.fem.model.perturbation import Peak, Perturbation, lame_constants, principal
from stayline.fem.model.strain_life import Material
from stayline.markov.model.field_levels import LONGEST_LIFE

_LEAST_USUAL_MODULUS = 1000.0
"""In MPa. Every metal's modulus is above this number in MPa, and below it in GPa."""
_LARGE_VARIATION = 0.1
"""The coefficient of variation up to which a second-order perturbation is trusted."""
_LARGE_CURVATURE = 0.1
"""The second derivative of `ln N`, over one standard deviation, up to which its expansion is trusted."""
_TOLERATED_CHANGE = 0.02
"""The relative change, from the mesh or from a rival spot, that is too small to question the hot spot."""
_CONFINED_YIELD = 0.02
"""The share of the body's area that may yield before Neuber's rule is doubted."""
_ROUNDING = 1e-9
"""So that a coefficient of variation given as exactly the limit passes."""
_RIVAL_DEVIATIONS = 2
"""How far the variables are moved, in standard deviations, to see whether the hot spot moves."""
_LEIS_EXPONENTS = (0.01, 1.0)
"""The limits on `n = b/c`, which are those on a given `hardening_exponent`."""


class Response(Model):
    """A stress, in MPa, or a displacement, in metres, at the node where it is greatest."""

    x: float
    """The x of the node, in metres."""
    y: float
    """The y of the node, in metres."""
    direction: tuple[float, float]
    """The unit vector along which the stress or the displacement acts, as x and y."""
    nominal: float
    """The value with every variable at its mean: in MPa for a stress, and in metres for a displacement."""
    mean: float
    """The mean, to second order: in MPa for a stress, and in metres for a displacement."""
    variance: float
    """The variance, to second order, in the square of the mean's unit."""
    shares: dict[str, float]
    """Each random variable's share of the variance, to first order."""
    sensitivities: dict[str, float]
    """The derivative with respect to each random variable, in the mean's unit per unit of the variable."""


class LevelLife(Sparse):
    """The cycles to a crack at the hot spot, under one load level."""

    nominal: float
    """The life with every variable at its mean, in cycles."""
    mean: Unbounded
    """The mean life, in cycles. It is null if the life varies too much to have one."""
    variance: Unbounded
    """The variance of life, in cycles squared. It is null if the life varies too much to have one."""
    shares: dict[str, float]
    """Each random variable's share of the variance of `ln N`, to first order."""
    local_max_stress: float
    """The stress at the top of the cycle by Neuber's rule, in MPa, with every variable at its mean."""
    local_stress_range: float
    """The stress range by Neuber's rule, in MPa, with every variable at its mean."""
    leis_parameter: float | None = None
    """With `leis`, the parameter `D` in MPa. Like the local stresses, it is that of the first cycle."""
    hardening_exponent: float | None = None
    """With `leis`, the exponent `n` when the crack starts, with every variable at its mean."""
    plastic_strain: float | None = None
    """With `leis`, the plastic strain that has accumulated by then, as a plain strain."""


class FemLifeSummary(Model):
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


class FemLife(Analysis[FemLifeParams]):
    """The scatter of a plane part's stress and fatigue life, from random properties and loads, by finite elements."""

    kind = "fem.life"
    title = "Probabilistic finite elements"
    method = (
        "Linear elastic finite elements, as quadratic triangles in plane stress or strain. The variables are jointly "
        "normal and uniform over the body. One factorisation gives the first and second derivatives of the solution, "
        "and from them the mean and variance of displacement and of the greatest principal stress. Neuber's rule "
        "turns that stress into a local stress and strain, taken as uniaxial, and the Smith-Watson-Topper parameter "
        "or Leis's gives the cycles to a crack, whose logarithm is expanded to second order. It holds for small "
        "variations and confined yielding, and takes no credit for the stress gradient at a notch."
    )
    units = {"x": "m", "y": "m", "hot_spot.mean": "MPa", "hot_spot.nominal": "MPa", "displacement.mean": "m"}
    units |= {"displacement.nominal": "m", "levels.mean": "cycles", "levels.nominal": "cycles", "leis_parameter": "MPa"}
    reporting = LIFE
    params_model = FemLifeParams
    summary_model = FemLifeSummary
    example = {
        "geometry": {"shape": "plate_with_hole", "length_m": 0.2, "width_m": 0.1, "radius_m": 0.01},
        "modulus": {"mean": 205_000, "cv": 0.03},
        "poisson_ratio": {"mean": 0.3, "cv": 0.03},
        "loads": {"axial": {"mean": 150, "cv": 0.03}},
        "strain_life": {
            "strength_coefficient": {"mean": 950, "cv": 0.03},
            "strength_exponent": {"mean": -0.09},
            "ductility_coefficient": {"mean": 0.26, "cv": 0.1},
            "ductility_exponent": {"mean": -0.47},
        },
        "levels": {"high": {"max": 1, "min": -1}, "low": {"max": 1, "min": 0}},
    }

    def prepare(self) -> None:
        geometry = self.params.geometry
        self._variables = self.params.variables()
        self._leis = self._leis_material()
        with at("geometry"):
            self._body = geometry.body(self.inputs) if isinstance(geometry, Mesh) else geometry.body(geometry.divisions)
        if strays := self.params.loads.keys() - self._body.loaded.keys():
            raise unknown("load on this geometry named", min(strays), self._body.loaded, field="loads")
        if isinstance(geometry, Mesh):
            idle = geometry.tractions.keys() - self.params.loads.keys()
            if idle:
                raise InputError(f"needs the size of the traction {min(idle)!r}", field="loads")

    def _leis_material(self) -> Leis | None:
        """The material for Leis's parameter, if that gives the lives."""
        given = self.params.strain_life
        if not given or given.damage_parameter != "leis":
            return None
        jets = self._variables.jets
        exponent = jets.get("hardening_exponent")
        if exponent is None:
            exponent = jets["strength_exponent"] / jets["ductility_exponent"]
            if not _LEIS_EXPONENTS[0] <= exponent.value <= _LEIS_EXPONENTS[1]:
                message = f"gives n = b/c = {exponent.value:.3g}, and Leis's parameter needs one from 0.01 to 1"
                raise InputError(message, field="strain_life")
        leis = Leis(
            jets["modulus"],
            jets["strength_coefficient"],
            jets["ductility_coefficient"],
            exponent,
            jets.get("hardening_coefficient"),
            given.hardening_table.factors if given.hardening_table else CONSTANT_HARDENING,
        )
        material = leis.material()
        when = " first" if given.hardening_table else ""
        self.inputs.notes.append(
            f"Leis's parameter takes its{when} exponents from n = {exponent.value:.3g}: b = "
            f"{material.strength_exponent.value:.3g} and c = {material.ductility_exponent.value:.3g}."
        )
        return leis

    def _material(self) -> Material:
        """The material as it is in the first cycle."""
        if self._leis:
            return self._leis.material()
        jets = self._variables.jets
        return Material(**{key: jets[key] for key in self.params.properties if key != "poisson_ratio"})

    def _solve(self, body: Body) -> tuple[Perturbation, Peak]:
        # Imported late, so that listing the job kinds does not load scikit-fem.
        from stayline.fem.model.elasticity import Elasticity

        jets = self._variables.jets
        constants = lame_constants(jets["modulus"], jets["poisson_ratio"], self.params.plane)
        solution = Perturbation(Elasticity(body), constants, {name: jets[name] for name in sorted(self.params.loads)})
        with at("loads"):
            return solution, solution.hot_spot()

    def _mesh_change(self, hot_spot: Peak) -> float:
        """`fine / coarse - 1` for the hot-spot stress. A user's mesh is refined there, and a built-in one coarsened."""
        from stayline.fem.model.elasticity import refined_about

        geometry = self.params.geometry
        if isinstance(geometry, Mesh):
            _, fine = self._solve(refined_about(self._body, hot_spot.node))
            return fine.size.value / hot_spot.size.value - 1
        _, coarse = self._solve(geometry.body(geometry.divisions // 2))
        return hot_spot.size.value / coarse.size.value - 1

    def finish(self, parts: Iterator[Part]) -> Findings:
        body = self._body
        notices = list[Notice]()
        solution, hot_spot = self._solve(body)
        levels = {}
        if self.params.strain_life:
            for name, level in sorted(self.params.levels.items()):
                with at(f"levels.{name}"):
                    levels[name] = self._life(name, level, solution, hot_spot.size, notices)
        summary = FemLifeSummary(
            hot_spot=self._response(hot_spot),
            displacement=self._response(solution.greatest_displacement()),
            levels=levels,
            mesh_change=self._mesh_change(hot_spot),
            nodes=len(body.points),
            elements=len(body.triangles),
        )
        tables = self._tables(solution, summary)
        stress = summary.hot_spot
        stress_in_words = f"{stress.mean:.4g} MPa, with a deviation of {stress.variance**0.5:.3g} MPa"
        figures = {
            "stress": stress_figure(body, principal(solution.stress)[1], hot_spot.node, f"Hot spot: {stress_in_words}")
        }
        if self._variables.deviations.any():
            shares = {"Hot-spot stress": stress.shares, "Displacement": summary.displacement.shares}
            figures["shares"] = shares_figure(shares | {f"Life: {name}": life.shares for name, life in levels.items()})
        if self._leis:
            points = {name: (life.nominal, life.leis_parameter or 0) for name, life in levels.items()}
            figures["leis"] = leis_figure(self._leis, points)
        answer = f"The elastic stress at the hot spot has a mean of {stress_in_words}."
        lives = [(life.mean, name) for name, life in levels.items() if life.mean is not None]
        if lives:
            cycles, name = min(lives)
            by_parameter = " by Leis's parameter" if self._leis else ""
            life = f"The shortest mean life to a crack{by_parameter} is {about(cycles)} cycles, at the level {name!r}."
            answer = f"{life} {answer}"
        return Findings(summary, tables, figures, [*self._doubts(summary, solution, hot_spot), *notices], answer)

    def _response(self, peak: Peak) -> Response:
        x, y = self._body.points[peak.node]
        mean, variance = self._variables.moments(peak.size)
        return Response(
            x=x,
            y=y,
            direction=tuple(peak.direction),
            nominal=peak.size.value,
            mean=mean,
            variance=variance,
            shares=self._variables.shares(peak.size),
            sensitivities=self._variables.sensitivities(peak.size),
        )

    def _life(
        self, name: str, level: LoadLevel, solution: Perturbation, stress: Jet, notices: list[Notice]
    ) -> LevelLife:
        """One level's life, from the hot spot's elastic `stress` under the loads as given. It adds to `notices`."""
        variables = self._variables
        compression = principal(solution.stress)[0].min()
        # While elastic, the damage parameter of a point goes as its peak tension times its amplitude.
        reversed_parameter = compression**2 * -level.min
        if compression < 0 and reversed_parameter > (1 + _TOLERATED_CHANGE) * stress.value**2 * level.max:
            raise InputError("its reversed load does more harm, at another place; change the signs of loads and levels")
        material = self._material()
        peak = level.max * stress
        amplitude = (level.max - level.min) / 2 * stress
        of_leis = {}
        if self._leis:
            log_life, exponent, plastic_strain = self._leis.crack(peak, amplitude)
            parameter = self._leis.parameter(peak, amplitude)
            of_leis = {"leis_parameter": parameter, "hardening_exponent": exponent, "plastic_strain": plastic_strain}
        else:
            log_life = material.log_life(peak, amplitude)
        if not 0 <= log_life.value <= np.log(LONGEST_LIFE):
            life = "less than a cycle" if log_life.value < 0 else f"more than {LONGEST_LIFE:g} cycles"
            raise InputError(f"an elastic stress of {peak.value:.4g} MPa gives a life of {life}; check the units")

        notices += self._doubt_level(name, level, solution, material, log_life)
        mean, variance = variables.exp_moments(log_life)
        return LevelLife(
            nominal=np.exp(log_life.value),
            mean=mean,
            variance=variance,
            shares=variables.shares(log_life),
            local_max_stress=material.log_local_stress(peak).exp().value,
            local_stress_range=2 * material.log_local_stress(amplitude).exp().value,
            **of_leis,
        )

    def _doubt_level(
        self, name: str, level: LoadLevel, solution: Perturbation, material: Material, log_life: Jet
    ) -> Iterator[Notice]:
        """Warn where a level's life is beyond a perturbation, or its yielding beyond Neuber's rule."""
        if self._variables.curvature(log_life) > _LARGE_CURVATURE:
            message = f"At the level {name!r} the life varies too much for a perturbation; its variance is unreliable."
            yield Notice(code=Code.LARGE_VARIATION, message=message)
        least, greatest = principal(solution.stress)
        has_yielded = np.maximum(greatest, -least) * max(level.max, -level.min) > material.yield_stress
        share = np.average(has_yielded[self._body.triangles].mean(axis=1), weights=self._body.areas)
        if share > _CONFINED_YIELD:
            message = (
                f"At the level {name!r}, {share:.0%} of the body is past the cyclic yield stress of "
                f"{material.yield_stress:.4g} MPa. Neuber's rule needs confined yielding, so the life may be too long."
            )
            yield Notice(code=Code.WIDESPREAD_YIELD, message=message)

    def _tables(self, solution: Perturbation, summary: FemLifeSummary) -> dict[str, pa.Table]:
        columns = {
            "x": self._body.points[:, 0],
            "y": self._body.points[:, 1],
            "displacement_x": solution.displacement[:, 0],
            "displacement_y": solution.displacement[:, 1],
            "stress_xx": solution.stress[0],
            "stress_yy": solution.stress[1],
            "stress_xy": solution.stress[2],
            "principal_stress": principal(solution.stress)[1],
        }
        tables = {"nodes": pa.table({name: np.ascontiguousarray(column) for name, column in columns.items()})}
        if summary.levels:
            rows = [{"level": name, **life.model_dump(exclude={"shares"})} for name, life in summary.levels.items()]
            tables["levels"] = pa.Table.from_pylist(rows)
        return tables

    def _doubts(self, summary: FemLifeSummary, solution: Perturbation, hot_spot: Peak) -> Iterator[Notice]:
        """Warn of a modulus in GPa, variations too large, a mesh too coarse, and a hot spot that may move."""
        params = self.params
        if params.modulus.mean < _LEAST_USUAL_MODULUS:
            message = (
                f"The modulus was taken as {params.modulus.mean:g} MPa, which is far below any metal's. If it is in "
                "GPa, multiply it by 1,000: the displacements and lives depend on it."
            )
            yield Notice(code=Code.SUSPECT_UNIT, message=message)
        stress = summary.hot_spot
        # Plane strain stiffens without limit as the ratio nears one half.
        poisson_margin = (0.5 if params.plane == "strain" else 1) - params.poisson_ratio.mean
        variations = {
            "the modulus": params.modulus.deviation / params.modulus.mean,
            "the Poisson ratio": params.poisson_ratio.deviation / poisson_margin,
            "the hot-spot stress": stress.variance**0.5 / stress.nominal,
        }
        large = [name for name, variation in variations.items() if variation > _LARGE_VARIATION + _ROUNDING]
        if large:
            message = (
                f"The variation of {' and '.join(large)} is over {_LARGE_VARIATION:.0%}, which is too large for a "
                "perturbation: the variances may be well short of the truth."
            )
            yield Notice(code=Code.LARGE_VARIATION, message=message)
        if abs(summary.mesh_change) > _TOLERATED_CHANGE:
            message = (
                f"The hot-spot stress changes by {summary.mesh_change:+.1%} when the elements there are halved. Refine "
                "the mesh; at a sharp inner corner or the end of a support the stress has no limit, so round it."
            )
            yield Notice(code=Code.MESH_NOT_CONVERGED, message=message)
        departures = _RIVAL_DEVIATIONS * np.hstack([self._variables.root, -self._variables.root])
        excess = solution.rival_excess(hot_spot.node, departures)
        if excess > _TOLERATED_CHANGE:
            message = (
                f"Within two deviations of the variables, the stress elsewhere passes the hot spot's by {excess:.0%}. "
                "Only the one spot is followed, so the greatest stress is understated."
            )
            yield Notice(code=Code.HOT_SPOT_MOVES, message=message)
