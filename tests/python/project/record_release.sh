#!/bin/bash
# Makes a release's folder for test_releases.py, with a built checkout of that release.
# Never run it with a later build: the test would prove nothing.
#     CHECKOUT/scripts/in-build ./record_release.sh CHECKOUT release_X_Y
set -euo pipefail
checkout=$(realpath "$1")
cd "$(dirname "$0")"
mkdir "$2" "$2/examples"
cd "$2"
cp "$checkout"/examples/*.grc examples/
python3 -B ../public_interface.py "$checkout" >interface.txt
seq 100 >sent.txt
gr_stbc tx sent.txt --piece-size 100 --code alamouti --qam 16 --record signal --format ci16
gr_stbc info golden --json >code.json
gr_stbc ber --code alamouti --snr 4 --codewords 2000 --csv table.csv --checkpoint checkpoint
if grep -q '^gr_stbc per ' interface.txt; then
    gr_stbc per --code alamouti --snr 1 --packets 50 --packet-bytes 100 --no-speed \
        --csv per_table.csv --checkpoint per_checkpoint
    gr_stbc design fgd_rate2 --effort 0.2 --errors 2000 -o designed.json
    gr_stbc tx sent.txt --code designed.json --record designed --format ci8
fi
python3 -B - <<'END'
from pathlib import Path

import numpy as np
from gnuradio import stbc
from gnuradio.stbc.transfer.assembler import Assembler
from gnuradio.stbc.transfer.outgoing import OutgoingFile

file, assembler = OutgoingFile.open("sent.txt", 100), Assembler("received", True)
for number in (0, 2):
    assembler.add(file.piece(number).pack())
assembler.save_partial()
codes = {f"{name} 0": stbc.code(name) for name in stbc.code_names()}
codes.update({f"fgd_rate1 {n}": stbc.code("fgd_rate1", n) for n in range(2, 17)})

# What an earlier release's folder has is not stored again.
facts = set(Path("interface.txt").read_text().splitlines())
for earlier in set(Path.cwd().parent.glob("release_*")) - {Path.cwd()}:
    facts -= set((earlier / "interface.txt").read_text().splitlines())
    for key in np.load(earlier / "weights.npz"):
        codes.pop(key, None)
    for path in list(Path().rglob("*")):
        if (earlier / path).is_file() and (earlier / path).read_bytes() == path.read_bytes():
            path.unlink()
Path("interface.txt").write_text("".join(fact + "\n" for fact in sorted(facts)))
np.savez_compressed("weights.npz", **{key: c.weights() for key, c in codes.items()})
END
