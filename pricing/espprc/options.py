"""The switches of the compiled labeller."""

import attrs

from instances.released import with_defaults_for_new_fields


@with_defaults_for_new_fields()
@attrs.frozen(kw_only=True)
class LabellerOptions:
    """The switches and thresholds by which a :class:`Labeller` gains speed.

    Parameters
    ----------
    buckets
        Sort labels into buckets along the main resource.
    bidirectional
        Label from both ends and join at a midpoint.
    completion_bounds
        Skip the labels and joins that even the best completion cannot bring below the ceiling.
    moving_midpoint
        Move the midpoint to balance the two directions.
    symmetry
        Label one direction only where routes can be reversed.
    vectorised
        Check dominance with vector instructions where there are any.
    lazy_resources
        Leave a resource out of exact labelling until it binds.
    relaxation_bounds
        Where labelling is slow, prune it by completion bounds from relaxations of the network.
    guide_above
        The work of one search above which it is given up for one under those bounds.
    by_sets
        Whether searches under those bounds compare only labels on the same set of orders. With None
        the labeller races the two ways, and keeps the quicker.
    nearby_pricing
        With ``eager``, search near known routes before labelling that is slow.
    parallel
        Label the two directions on two threads, where the resources allow it.
    eager
        Let the exact stage return a good route rather than search on for a cheapest one, as when
        the cheapest so far breaks a relaxed rule. The bound stays valid, but is then that of a
        relaxation, or minus infinity.
    """

    buckets: bool = True
    bidirectional: bool = True
    completion_bounds: bool = True
    moving_midpoint: bool = True
    symmetry: bool = True
    vectorised: bool = True
    lazy_resources: bool = True
    relaxation_bounds: bool = True
    guide_above: float = 0.01
    nearby_pricing: bool = True
    by_sets: bool | None = None
    parallel: bool = False
    eager: bool = False
    weed_from: int = attrs.field(default=128, init=False, repr=False)
    negligible: float = attrs.field(default=0.0, init=False, repr=False)
    two_passes_above: float = attrs.field(default=0.01, init=False, repr=False)


@attrs.frozen(kw_only=True)
class TunedOptions(LabellerOptions):
    """Also sets the thresholds that are not public."""

    #: The labels at a vertex from which those that are tried as dominators are thinned out.
    weed_from: int = 128
    #: Under completion bounds, ``eager`` does not settle for a route this close to the ceiling.
    negligible: float = 0.0
    #: The work of an exact search from which it may be made in two passes.
    two_passes_above: float = 0.01
