"""Pore pressure with cyclic mobility: sand compacts as it dissipates work, and dilates along its failure line.

    scale = max(least, 1 - compaction + |dilation|)        strength = scale^2 x initial strength

Compaction is 1 at first liquefaction, and then grows as a debt that dilation must pay. docs/soil.md has the
equations. Nothing here branches or iterates, so it serves a column, a spring and a brick alike.
"""

from liquepile.kernels.jit import inline
from liquepile.kernels.lanes import (
    WIDTH,
    Lanes,
    dot,
    inverse_root,
    load,
    load_like,
    maximum,
    minimum,
    root,
    size,
    store,
)
from liquepile.kernels.soil import (
    COMPACTING,
    DEAD_ZONE,
    DILATANCY,
    LEAST_SCALE,
    LOSS,
    ONSET,
    PER_MOST_SCALE,
    PER_STRENGTH,
    RELEASE,
    SLIPPING,
    SOFTENING,
    TINY,
    WIDENING,
    Soil,
    parameter,
)

_FULL_DILATION = 0.8  # share of the strength; the spring with no hysteresis may have carried the rest


@inline
def _share(value: Lanes) -> Lanes:
    return minimum(maximum(value, 0.0), 1.0)


@inline
def dilate(soil: Soil, tile: int, strain: Lanes, stress: Lanes) -> None:
    """Drag the dead zone after `strain`, and bring the compaction, the dilation and the scales up to date."""
    at, points = tile * size(strain), tile * WIDTH
    scale, least = load(soil.scale, points), parameter(soil, tile, LEAST_SCALE)
    centre = load_like(soil.centre, at, strain)
    offset = strain - centre
    squared = dot(offset, offset) + TINY
    inverse = inverse_root(squared)
    direction = offset * inverse
    drag = maximum(squared * inverse - scale * parameter(soil, tile, DEAD_ZONE), 0.0) * parameter(
        soil, tile, SOFTENING
    )
    store(soil.centre, at, centre + drag * direction)

    per_strength = parameter(soil, tile, PER_STRENGTH) / (scale * scale)
    mobilised = dot(stress, direction) * per_strength
    onset = parameter(soil, tile, ONSET)
    dilating = _share((mobilised - onset) / (_FULL_DILATION - onset))
    dilation, step = load_like(soil.path, at, strain), drag * parameter(soil, tile, DILATANCY)
    held = root(dot(dilation, dilation) + TINY)
    per_held = 1.0 / held
    turned = maximum(-dot(direction, dilation) * per_held, 0.0)
    freed = minimum(held, parameter(soil, tile, RELEASE) * step * turned)
    spent = scale * parameter(soil, tile, PER_MOST_SCALE)
    gained = dilating * step * (1.0 - spent * spent)
    dilation = dilation - dilation * (freed * per_held) + direction * gained
    # On a slope it takes more strain to dilate downhill. Freeing more on each turn would ratchet as well, but
    # gravity would then keep thin elements chattering for ever.
    compaction, downhill = load(soil.contraction, points), load_like(soil.downhill, 0, strain)
    slipping = parameter(soil, tile, SLIPPING) * _share(compaction) * maximum(dot(direction, downhill), 0.0)
    dilation = dilation - downhill * (gained * slipping)
    store(soil.path, at, dilation)

    # Work counts by how near the sand is to failure, which gives the strength curve its measured slope.
    work = drag * (1.0 - dilating) * dot(stress, stress) * per_strength * parameter(soil, tile, COMPACTING)
    lost = parameter(soil, tile, LOSS) * (scale - least) * freed * _share(compaction)
    compaction += minimum(work, maximum(1.0 - compaction, 0.0)) + lost
    store(soil.contraction, points, compaction)

    scale = maximum(1.0 - compaction + root(dot(dilation, dilation)), least)
    liquefied = _share(compaction)
    # Liquefied sand unloads softly. None is stiffer than at rest, which is what the time step allows.
    widening = maximum(1.0 + parameter(soil, tile, WIDENING) * liquefied * liquefied * liquefied, scale)
    store(soil.scale, points, scale)
    stiffness = scale / widening
    # Springs that stiffen keep their stress, and not their strain: that would make energy from nothing.
    store(soil.kept, points, minimum(load(soil.stiffness, points) / stiffness, 1.0))
    store(soil.stiffness, points, stiffness)
    store(soil.reach, points, scale * widening)
