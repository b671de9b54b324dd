"""Two threads inside one kernel. They meet several times in a step, far too often to wake each other by locks."""

import sys
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from liquepile.kernels.jit import inline

ALONE, LEADER, FOLLOWER = 0, 1, 2
# Rows of the board. The first four count the steps whose part is done.
LOADED, SOLVED, CONDENSED, MOVED, SPLIT, STOPPED = range(6)
_PATIENCE = 20_000  # looks before a thread offers its core to others


class Team(NamedTuple):
    """One thread's part."""

    role: int
    board: NDArray[np.int64]  # shared, with a row for each signal so that none shares a cache line


def new_board() -> NDArray[np.int64]:
    """With nothing posted."""
    return np.zeros((STOPPED + 1, 16), np.int64)


def _signal(context: Any, builder: Any, call: Any, values: Any) -> Any:
    array = context.make_array(call.args[0])(context, builder, values[0])
    row = context.cast(builder, values[1], call.args[1], types.intp)
    return builder.gep(array.data, [builder.mul(row, builder.extract_value(array.shape, 1))])


def _read(typing: Any, board: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load_atomic(_signal(context, builder, call, values), "acquire", 8)

    return types.int64(board, row), emit


def _post(typing: Any, board: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        builder.store_atomic(values[2], _signal(context, builder, call, values), "release", 8)
        return context.get_dummy_value()

    return types.none(board, row, types.int64), emit


def _give_way(typing: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        if sys.platform != "win32":
            kind = ir.FunctionType(ir.IntType(32), [])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, "sched_yield"), [])
        return context.get_dummy_value()

    return types.none(), emit


read = intrinsic(_read)  # (board, row): and see all that its poster wrote before
post = intrinsic(_post)  # (board, row, value)
give_way = intrinsic(_give_way)


@inline
def wait(team: Team, row: int, count: int) -> bool:
    """Until a signal reaches `count`. False if the other thread has stopped instead."""
    looks = 0
    while team.role != ALONE and read(team.board, row) < count:
        if read(team.board, STOPPED):
            return bool(read(team.board, row) >= count)
        looks += 1
        if looks > _PATIENCE:
            give_way()
    return True
