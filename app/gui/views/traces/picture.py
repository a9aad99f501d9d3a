"""The live traces' pixels, of which a frame draws only the newest columns."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QColor

from myocue.app.gui.views.samples import Columns, RecentSamples
from myocue.app.gui.views.traces.lanes import LaneRaster, Shares, ink_pixels
from myocue.app.gui.views.traces.pane import ScrollingPixels
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import shaded
from myocue.app.gui.widgets.plots import Ink

_CENTRED_EVERY = 0.1  # of the picture's width
_MOST_OFFSET = 0.15  # of a lane's limit, before the picture is centred again


class TracePicture:
    """A lane for each of `inks`, from ±`limit` about its mean if `centred`, or else from 0 to `limit`.

    If `dense`, a lane shows strength as colour. Lanes beyond those of the `columns` stay blank.
    """

    def __init__(
        self, columns: Columns, inks: Sequence[Ink], height: int, limit: float, centred: bool, dense: bool
    ) -> None:
        self.columns = columns
        self.inks = ink_pixels(inks)
        self.limit = limit
        self.dense = dense
        self._centred = centred
        self._range = 2 * limit if centred else limit
        self._feet = np.zeros(len(columns.channels), np.float32)  # the value at each lane's foot
        self._centred_at = 0
        self._paper = QColor(theme.PANEL).rgba()
        self._raster = LaneRaster(len(inks), height)
        self._whole = False
        self.pixels = ScrollingPixels(height, columns.width, self._paper)

    def follow(self, samples: RecentSamples) -> bool:
        """Returns whether more than the last column has changed."""
        renewed = self.columns.follow(samples)
        everything = renewed == self.columns.width or not self._whole
        if self._centred and (everything or self._centring_is_due()):
            everything |= self._centre(everything)
        if everything or renewed:
            self._draw(self.columns.width if everything else renewed)
        self._whole = True
        return everything or renewed > 1

    def heights(self, newest: int) -> tuple[Shares, Shares]:
        """The lowest and highest of the newest columns in each lane, as shares of its height."""
        both = np.full((newest, 2, len(self.inks)), np.nan, np.float32)
        both[:, :, : len(self._feet)] = (self.columns.newest(newest) - self._feet) / self._range
        return both[:, 0], both[:, 1]

    def _centring_is_due(self) -> bool:
        return self.columns.end - self._centred_at >= _CENTRED_EVERY * self.columns.width

    def _centre(self, anyway: bool) -> bool:
        """Whether the lanes were moved to their means."""
        self._centred_at = self.columns.end
        feet = self.columns.means() - self.limit
        moved = anyway or bool((np.abs(feet - self._feet) > _MOST_OFFSET * self.limit).any())
        if moved:
            self._feet = np.nan_to_num(feet)
        return moved

    def _draw(self, newest: int) -> None:
        low, high = self.heights(newest)
        if self.dense:
            strengths = self._raster.strongest(2 * np.maximum(high, 1 - low) - 1 if self._centred else high)
            drawn = np.where(np.isnan(strengths), np.uint32(self._paper), shaded(strengths))
        else:
            drawn = self._raster.bands(low, high, self.inks, self._paper)
        self.pixels.write(drawn, self.columns.end)
