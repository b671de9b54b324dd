import os
import subprocess
import sys

SCRIPT = """
from liquepile.cluster.head_start import head_start

with head_start([]):
    from liquepile.cluster.connection import local_cluster

    with local_cluster(1) as client:
        print(client.submit(abs, -7).result())
"""


def test_workers_start_under_a_temporary_folder_too_long_for_a_socket(tmp_path):
    (long := tmp_path / ("x" * 120)).mkdir()
    environment = os.environ | {"TMPDIR": str(long)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True)
    assert done.stdout == "7\n", done.stderr
