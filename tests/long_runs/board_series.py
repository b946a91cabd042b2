"""`make board-series`: the firmware's core beside the Python drive, on the same messages."""

import argparse

from tests.board.series import compare_series

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    pairs = [compare_series(seed) for seed in range(parser.parse_args().runs)]
    print(
        f"{len(pairs)} series agree. {sum(pair.exact_rests for pair in pairs)} counts at rest were "
        f"equal, and none in a move was over {1e3 * max(p.apart_s for p in pairs):.1f} ms apart."
    )
