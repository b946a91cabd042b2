"""The messenger process. The supervisor starts it with one inherited socket: the link."""

import os
import socket
import sys
import traceback

from api.notify.messenger.serve import serve
from api.web.supervisor import step_back


def main() -> None:
    step_back()
    try:
        serve(socket.socket(fileno=int(sys.argv[1])))
    except Exception as error:
        # Without the error's text, which may quote an address.
        where = "".join(traceback.format_tb(error.__traceback__))
        print(f"The messenger failed with {type(error).__name__}:\n{where}", file=sys.stderr)
        os._exit(1)
    # No graceful end: a thread may hang on a server, and the broker is to send the last will.
    os._exit(0)


if __name__ == "__main__":
    main()
