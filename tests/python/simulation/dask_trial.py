# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one simulation locally, and on a two-worker Dask cluster on loopback."""

import json
import os
import signal
import sys

import distributed
from gnuradio import stbc
from gnuradio.stbc.simulation import workers

LOOPBACK = "127.0.0.1"
BATCHES_BEFORE_DEATH = 1


class Doomed(distributed.WorkerPlugin):
    """Makes one worker kill its own process as it starts a batch."""

    started = 0

    def setup(self, worker):
        self.name_of_worker = worker.name

    def transition(self, key, start, finish, **_):
        self.started += finish == "executing"
        if self.name_of_worker == 0 and self.started > BATCHES_BEFORE_DEATH:
            os.kill(os.getpid(), signal.SIGKILL)


def counts(**where):
    results = stbc.ber("fgd_rate2", 4, 2, [8, 11, 14], errors=3000, **where)
    return [(r.codewords, r.bit_errors, r.codeword_errors, r.mean_nodes) for r in results]


def packet_counts(**where):
    results = stbc.per("alamouti", 4, 1, [3, 9], packet_bytes=30, packets=130, errors=40,
                       speed=False, **where)
    return [(r.packets, r.packet_errors, r.frames_missed, r.mean_passes) for r in results]


def main():
    found = {"one worker": counts(workers=1), "packets": packet_counts(workers=1)}
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
        local_directory=sys.argv[1],
    ) as cluster, distributed.Client(cluster) as client:
        address = cluster.scheduler_address
        found["cluster"] = counts(scheduler=address)
        found["packets on the cluster"] = packet_counts(scheduler=address)
        for nanny in cluster.workers.values():
            nanny.close_gracefully()  # It will not replace its worker.
        (getattr(client, "register_plugin", 0) or client.register_worker_plugin)(Doomed())
        found["killed"] = counts(scheduler=address)
        found["workers left"] = len(client.nthreads())
    workers.CONNECT_SECONDS = 1
    try:
        counts(scheduler=address)
    except OSError as error:
        found["after closing"] = str(error)
    print(json.dumps(found))


if __name__ == "__main__":
    main()
