"""A search's progress messages and its optional time limit."""

import logging
import math
import time

_QUIET_S = 3


class Progress:
    def __init__(self, time_limit_s: float | None = None) -> None:
        self._told = time.monotonic()
        self._end = self._told + (time_limit_s or math.inf)
        self.cut_short = False

    @property
    def remaining_s(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def out_of_time(self) -> bool:
        """Ask before starting more work: a yes is remembered as the search having been cut short."""
        self.cut_short |= self.remaining_s == 0
        return self.cut_short

    def tell(self, message: str) -> None:
        """Log `message`, unless another came within the last few seconds."""
        if time.monotonic() - self._told >= _QUIET_S:
            self._told = time.monotonic()
            logging.getLogger("wakeline").info(message)

    def warnings(self) -> list[str]:
        message = "time_limit_s cut the search short, so the result depends on this machine's speed."
        return [message] if self.cut_short else []
