"""The 3D model in time: the ground's bricks and nodes, its water, and the foundation in it."""

from liquepile.kernels.bricks import Bricks
from liquepile.kernels.clock import RUNNING, UNSTABLE, Clock, audit, supply
from liquepile.kernels.coupling import Coupling, weigh
from liquepile.kernels.foundation import Foundation, close_frame, move_foundation, strain_foundation
from liquepile.kernels.jit import kernel
from liquepile.kernels.lanes import WIDTH, store_rows, zero_like
from liquepile.kernels.nodes import Nodes, load_nodes, move_nodes
from liquepile.kernels.springs import react
from liquepile.kernels.water import Water, seep


@kernel
def shake_continuum(
    bricks: Bricks,
    nodes: Nodes,
    water: Water,
    coupling: Coupling,
    foundation: Foundation,
    clock: Clock,
    first: int,
    last: int,
) -> int:
    """Run the frames from `first` up to `last`, and return a status."""
    like, balance, cap = zero_like(foundation.directions), nodes.balance[0], foundation.cap
    top, end, plane, stride = coupling.first, coupling.last + 1, bricks.plane, foundation.piles.stride
    for frame in range(first, last):
        for step in range(frame * clock.steps, (frame + 1) * clock.steps):
            for way in range(len(foundation.directions)):
                velocity = nodes.velocity[way * plane :]
                weigh(coupling.from_nodes, velocity, 3 * plane, coupling.velocity[way], stride, top, end)
            work = strain_foundation(foundation, clock, coupling.velocity, step)
            for at in range(top * stride, end * stride, WIDTH):
                store_rows(coupling.force, at, like)
            react(foundation.springs, coupling.force, like)
            for way in range(len(foundation.directions)):
                force = nodes.pile_force[way * plane :]
                weigh(coupling.to_nodes, coupling.force[way], stride, force, 2 * plane, top, end)
            load_nodes(bricks, nodes, clock, step, cap.shaking, cap.ground_force)
            work += move_foundation(foundation, clock)
            supplied, radiated, absorbed, kinetic = move_nodes(
                bricks, nodes, clock, cap.shaking, cap.acceleration
            )
            # The work on the foundation is as its own side counted it, so the balance checks the coupling.
            scale = nodes.images * clock.dt
            supply(balance, scale * (supplied - radiated) - work)
            balance.absorbed += scale * absorbed
            balance.latest -= scale * absorbed
            balance.kinetic = 0.5 * nodes.images * kinetic
        seep(bricks.soil, water, frame, clock.dt * clock.steps)
        cells = bricks.tiles * WIDTH
        weigh(
            coupling.from_cells, bricks.soil.contraction, cells, coupling.contraction[0], stride, top, end - 1
        )
        status = close_frame(foundation, frame, coupling.contraction)
        if not audit(balance):
            return UNSTABLE
        if status != RUNNING:
            return status
    return RUNNING
