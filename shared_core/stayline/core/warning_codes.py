"""The one registry of warnings. The manual's page of them is made from this file, under the same headings."""

from enum import StrEnum, auto


class Code(StrEnum):
    """A warning's `code` is its name here in lower case. Programs rely on it, so it never changes."""

    # Input and units
    HOW_READ = auto()
    """Something in a table had to be inferred or converted as the job read it. The message says what."""
    UNREAD_COLUMNS = auto()
    """A table has columns that the analysis does not read, and they may qualify the others."""
    UNREAD_TEXT = auto()
    """A title, a footnote, a remark or an extra header row was not understood, and could change the answer. The
    message quotes it."""
    UNCERTAIN_OUTCOMES = auto()
    """Some tests may be run-outs although they were read as failures, or the reverse. The message quotes the words."""
    DOUBTFUL_ROW = auto()
    """A row was read as data, but looks like a summary of the others."""
    IMPLAUSIBLE_VALUES = auto()
    """A column's values are unlikely for what it was read as, such as lives of 1, 2 and 3."""
    UNCERTAIN_TIME = auto()
    """A record's times could be read in another way, which would change its duration or its order."""
    INCOMPLETE_FILE = auto()
    """The file was cut short, or holds errors or further data that were not read."""
    UNUSED_PARAMETER = auto()
    """A parameter was given, but the chosen method or the other parameters leave it without effect."""
    NOT_STRESS = auto()
    """The load's name or unit suggests something other than stress, and it was still taken as stress."""
    SUSPECT_UNIT = auto()
    """The greatest range is below 0.5 or above 2,000 MPa, a `scale` is unlikely for its unit, a column `unit` was not
    applied, a `modulus` is below 1,000 MPa, or a crack's constants or sizes look like those of other units."""
    UNIT_OVERRIDDEN = auto()
    """The option `unit`, or a `scale` of 1, contradicts the unit in the column's header."""
    TWO_CLOCKS = auto()
    """A sample rate or a duration is more than 1% from what the record's own times give. The parameter is followed."""
    MISSING_SAMPLES = auto()
    """Some values are missing, and were skipped."""
    IRREGULAR_TIME = auto()
    """The record's times repeat or have gaps. It is counted as one record, whose duration leaves out the gaps."""
    MIXED_STRESS_RATIOS = auto()
    """The tests differ in stress ratio by more than 0.05, and are pooled as if they did not."""
    LEFT_CENSORED = auto()
    """An outcome of -1, which often marks a left-censored test, was read as a plain run-out or failure."""

    # Fits and fields
    EXTRAPOLATION = auto()
    """The answer rests on stresses, lives or return periods beyond those that the data cover."""
    LIFE_RISES_WITH_STRESS = auto()
    """The field's percentile curves turn back where the answer uses them, because its scatter changes too fast with
    stress."""
    ONE_TRANSCRIPTION = auto()
    """Only one public transcription stands behind a standard's curve. Check it against the standard."""
    FEW_SPECIMENS = auto()
    """There are too few tests for the parameters that are estimated. Scatter then tends to come out too low."""
    FEW_LEVELS = auto()
    """The failures are at only two stress levels, which hardly fix a curve."""
    UNMARKED_RUNOUTS = auto()
    """Several tests are marked as failing at exactly the longest life, so they were probably stopped."""
    HEAVY_CENSORING = auto()
    """Over 30% of the tests are run-outs, or over 10% for the method `em`."""
    RUNOUTS_IGNORED = auto()
    """Least squares uses only the failures, and has left out the run-outs."""
    WEAKLY_IDENTIFIED = auto()
    """The fit is at a limit of its model, or the endurance limit could be less than half as high."""
    NO_ENDURANCE_LIMIT = auto()
    """The Castillo field has become nearly a straight line, so `b` and `c` mean little."""
    GUMBEL_LIMIT = auto()
    """The Castillo field's shape is very large. Its lives are sound, but its three Weibull parameters are not."""
    FAILED_REPLICATES = auto()
    """Over 5% of the bootstrap samples could not be fitted, so the bounds may be too narrow."""
    NOT_WEAKEST_LINK = auto()
    """Tests at several lengths contradict the law by which results are scaled to long wires."""
    POOR_FIT = auto()
    """The fitted process leaves correlation unexplained, the fitted chain does not have the shape of the data, or no
    model of an ensemble follows the tests."""
    NOT_CONVERGED = auto()
    """The two runs of an ensemble's sampler disagree or are worth few draws, so its bounds may be wrong."""
    PRIOR_DECIDES = auto()
    """The tests are too few to outweigh an ensemble's prior, or lie far from what it expects."""
    FEW_DRAWS = auto()
    """Fewer than five of an ensemble's draws lie beyond a bound, mostly because recorded breaks rule out the rest."""
    PREDICTIVE_UNRESOLVED = auto()
    """A predictive probability is so small that fewer than five of an ensemble's draws make it up. It may be far too
    low."""

    # Fatigue limit tests and planning
    POOR_STEP = auto()
    """The staircase's step is too far from one deviation for Dixon and Mood's deviation to hold."""
    SERIES_DIFFER = auto()
    """Parallel staircases differ by more than chance, so their mean describes none of them."""
    UNEVEN_RUNOUTS = auto()
    """A run-out was stopped over 10% before another test ended, so the limit may be too high."""
    INACCURATE_DESIGN = auto()
    """No design is accurate enough, or the recommended one does not fix the endurance limit."""
    NO_USABLE_DESIGN = auto()
    """In every design more than a tenth of the fits failed."""
    UNRANKED_TESTS = auto()
    """Some further tests would rule out so many of the fit's draws that their gain cannot be estimated."""
    NO_CLEAR_GAIN = auto()
    """None of the further tests raises the cable's bound by more than the sampling error of that gain."""
    ROUGH_CABLE = auto()
    """More than a fifth of the cable's wires may break, so its fatal wire alone is a poor guide to its bound."""
    ABOVE_THRESHOLD = auto()
    """A crack's range of stress intensity reaches the threshold, so the Kitagawa-Takahashi diagram takes failure as
    certain within any life."""

    # Length effect
    REFERENCE_LENGTH_UNBOUNDED = auto()
    """The tests do not limit the reference length on both sides, and long wires' strength depends on it."""
    DEPENDENCE_NOT_SHOWN = auto()
    """A process was fitted, but the pieces may well be independent."""
    NEARLY_NOT_STATIONARY = auto()
    """The process is barely stationary. A trend along the wire would look the same."""

    # Tendons
    FIELD_TAKEN_AS_EXACT = auto()
    """The field is a fit whose own uncertainty is in no interval of this result."""
    IMPRECISE = auto()
    """Too few samples decide a figure: a life's interval is wider than 20%, or a probability's than a factor of two."""
    STATIC_STRENGTH = auto()
    """The stress in the surviving wires passes their static strength before the last break, so the lives are too
    long."""
    IMPLAUSIBLE_HISTORY = auto()
    """So many breaks by now have a chance below 1%. Suspect corrosion or a wrong field."""
    TOO_FEW_BREAKS = auto()
    """So few breaks by now have a chance below 1%. Some may have gone unnoticed."""
    NO_BOUNDS = auto()
    """The exact bounds do not hold for this field, and are left out. The simulated values do not depend on them."""
    NO_STRENGTH = auto()
    """The normal law gives a negative strength at this length, which is shown as 0."""
    PAST_CONVERTED = auto()
    """Past years under other stresses were turned into cycles of today's load by Miner's rule, on one S-N curve."""
    SPECTRUM_CONDENSED = auto()
    """The spectrum had too many ranges, which were gathered into narrow bands that keep three moments each."""

    # Loads, damage and channels
    CYCLES_NOT_LISTED = auto()
    """A channel has too many cycles to list one by one. Its table `spectrum` still holds them all."""
    CUT_SHORT = auto()
    """An influence line or a transfer function ends where it still matters, and is taken as 0 beyond."""
    VEHICLES_OVERLAP = auto()
    """Each vehicle crosses alone, but the line is so long or the traffic so dense that several would share it."""
    NOT_A_DAMAGE_MODEL = auto()
    """The standard means this traffic model for its greatest range, and not for a sum of damage."""
    BINS_WIDENED = auto()
    """The given `bin_width` would make over 1,024 bins, and was doubled until it did not."""
    ABOVE_STRENGTH = auto()
    """A peak passes the strength in the rule for mean stress, where that rule does not hold."""
    MEAN_STRESS_IGNORED = auto()
    """A spectrum has mean stresses, and they are not used. Correct for them when counting."""
    NOT_CONSTANT_AMPLITUDE = auto()
    """The field is for constant amplitude, but the ranges vary, so the curve for variable amplitude is used."""
    BELOW_FATIGUE_LIMIT = auto()
    """Every range is below the knee. If no greater one ever comes, the standard sees no damage."""
    DESIGN_LIFE_PASSED = auto()
    """The structure is older than its design life, so it is judged at its present age and no further."""
    SHORT_RECORD = auto()
    """A record of less than a week gives the rate of a whole service life."""
    ORDER_NOT_USED = auto()
    """A rule of order was asked for, but the cycles are binned or too many, and are taken as finely mixed."""
    GAPS = auto()
    """A live channel's samples do not cover their whole period. Damage done in the gaps is not counted."""
    SUSPECT_CHANNEL = auto()
    """A live channel has spikes that matter, was stuck, or has many samples outside its `valid_range`."""
    SILENT_CHANNEL = auto()
    """A live channel's samples have stopped coming, so its figures leave out the time since."""
    FUTURE_DATES = auto()
    """Samples are dated more than a day ahead. They are counted, but do not stretch the channel's period."""
    MEMBER_NOT_ASSESSED = auto()
    """A structure's member could not be assessed, so neither it nor the structure is known to be safe."""
    EVENT_NOT_USED = auto()
    """A structure's event changes no figure, or was taken for a repeat of one that is recorded."""
    RECOUNTING = auto()
    """A correction has not yet reached all of a live channel's stored samples."""
    SAMPLES_NOT_USED = auto()
    """Some of a batch was left out as asked: values that contradict stored ones, or columns that have no channel."""
    CHANNEL_FACTORS = auto()
    """The channel has partial factors, a service or a model uncertainty that this assessment was not given."""

    # Cracks
    PEAKS_ASSUMED = auto()
    """Fracture, retardation or a ratio correction needs the cycles' peaks, and the load does not give the true ones."""
    GEOMETRY_LIMIT = auto()
    """The geometry factor ends before the crack reaches its final size or fractures. That counts as failure."""
    INPUT_BOUNDED = auto()
    """A random input has impossible values, such as a negative size, in over 0.1% of cracks. A bound stands in."""
    PLAN_DOUBTFUL = auto()
    """The planned inspections do not keep the target until the horizon, or suppose that a known crack is missed."""

    # Markov damage
    LEVELS_SKIPPED = auto()
    """No chain of this size matches the moments at some damage levels, which were left out."""
    CURVES_CUT = auto()
    """Failure is taken at the damage that every specimen reached, though some went further."""
    STATES_DIFFER = auto()
    """Two fits put the same damage in different states, so a change of level also changes the damage."""
    ORDER_HAS_NO_EFFECT = auto()
    """The levels are in proportion, so their matrices commute and the order of the blocks does not matter."""
    ORDER_EFFECT_ASSUMED = auto()
    """The moments of a life do not say which states are slow, and the effect of order rests on that."""
    TAIL_ASSUMED = auto()
    """Only two moments are matched, so probabilities below 0.001 reflect the chain and not the data."""
    DEPARTS_FROM_FIELD = auto()
    """The chain's life differs by over 10% from that of the field to which it was matched."""
    MOMENTS_REPLACED = auto()
    """Near an endurance limit the field's lives have no usable moments, and a lognormal life stands in."""
    RANGES_IGNORED = auto()
    """So few specimens ever fail under some ranges that they do no damage in the chain."""
    BINNED = auto()
    """The load is a histogram or a matrix, and each cell is taken at the top of its range."""
    IMPLAUSIBLE_INSPECTION = auto()
    """What an inspection found has a chance below 1% under the model, so the remaining life may be far too long."""

    # Finite elements
    LARGE_VARIATION = auto()
    """Something varies by over 10%, or the life is too curved in it, for a perturbation to hold."""
    MESH_NOT_CONVERGED = auto()
    """Halving the elements at the hot spot changes its stress by over 2%."""
    HOT_SPOT_MOVES = auto()
    """Within two deviations of the variables, the greatest stress is at another place."""
    WIDESPREAD_YIELD = auto()
    """Yielding is not confined to the notch, as Neuber's rule needs, so the life may be too long."""

    # Extremes
    INCOMPLETE_YEARS = auto()
    """Some years were recorded for less than `least_coverage`. Their maxima count only as lower bounds."""
    TAKEN_AS_MAXIMA = auto()
    """The rows were taken as annual maxima, though they are very many or some share a year."""
    LIST_OF_PEAKS = auto()
    """The rows were taken as a list of storms, and the time watched or the threshold is in doubt."""
    DEAD_SENSOR = auto()
    """The reading is stuck for a long time, or a year's maximum is far below the others."""
    TREND = auto()
    """The extremes rise or fall through the record, and the fit assumes that they do not."""
    UNUSUAL_SHAPE = auto()
    """The GEV shape is beyond 0.5 in size. Look for outliers, or for a sensor's ceiling."""
    BETTER_ALTERNATIVE = auto()
    """Another law fits the annual maxima better, by more than 4 in AIC."""
    BELOW_THRESHOLD = auto()
    """A return level lies below the threshold, where a fit to peaks says nothing."""
    POOR_ORDINARY_FIT = auto()
    """The law of the ordinary regime is off by more than 0.05 in probability."""

    # Systems
    NO_FAILURE_SEEN = auto()
    """No sample failed, so only the upper end of the interval has meaning."""
    TARGET_COV_MISSED = auto()
    """The precision that was asked for was not reached within the samples or the time allowed."""
    APPROXIMATION = auto()
    """FORM and SORM are approximations, whose own error is in no interval."""
    METHOD_DISAGREES = auto()
    """A sampled check contradicts the chosen method. Use the method `auto`."""
    UNDEFINED_LIMIT_STATE = auto()
    """An expression is not a number in some samples, which count as failures."""
    UNUSED_VARIABLES = auto()
    """No component depends on some of the variables."""
    FIT_TAKEN_AS_EXACT = auto()
    """A variable comes from a fit of extremes, whose own uncertainty is in no interval."""
    AGEING = auto()
    """Fatigue grows with age, so the yearly probability is an average, and late years may be far worse."""
    FATIGUE_EARLY_YEARS = auto()
    """A fatigue result does not reach back to the first years, which are therefore too pessimistic."""
