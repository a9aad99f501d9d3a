"""The manual in a window of its own, which needs no browser and no network."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from myocue.app.gui.help.page_view import PageView
from myocue.app.gui.help.topics import FIRST_PAGE
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, row, widget_of
from myocue.app.host import manual

_LINK = Qt.ItemDataRole.UserRole


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Myocue manual")
        self._pages = manual.pages()
        self._visited: list[str] = []
        self.query = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.contents = QListWidget()
        self.contents.setAccessibleName("Contents")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.nothing_found = theme.text_label("No section has all of these words.", "muted")
        self.view = PageView()
        self.back_button = button("Back", "Return to the last page (Alt+Left)", self._go_back, stepping=True)
        self.back_button.setShortcut(QKeySequence("Alt+Left"))
        close_button = button("Close", "", self.close)
        for control in self.back_button, close_button:  # Enter belongs to the search and to links
            control.setAutoDefault(False)

        buttons = row(self.back_button, None, close_button)
        side = widget_of(column(self.query, self.nothing_found, self.contents, buttons))
        side.setFixedWidth(250)
        line = QHBoxLayout(self)
        line.addWidget(side)
        line.addWidget(self.view, 1)
        self.resize(1020, 720)

        self.query.textChanged.connect(self._list)
        self.query.returnPressed.connect(lambda: self.contents.setCurrentRow(0))
        self.contents.currentItemChanged.connect(self._open_item)
        self.view.followed.connect(self.open_link)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.query.setFocus)
        self.view.show_link(FIRST_PAGE)
        self._list()

    def open_link(self, link: str) -> None:
        if self._visited[-1:] != [link]:
            self._visited.append(link)
        self.back_button.setEnabled(len(self._visited) > 1)
        self.view.show_link(link)
        self._mark_page()

    def _open_item(self, item: QListWidgetItem | None) -> None:
        if item:
            self.open_link(item.data(_LINK))

    def _go_back(self) -> None:
        if len(self._visited) > 1:
            self._visited.pop()
            self.open_link(self._visited[-1])

    def _list(self) -> None:
        """The pages, or the sections that the search finds."""
        if query := self.query.text().strip():
            found = manual.search([part for parts in self._pages.values() for part in parts], query)
            entries = {part.link: self._placed_title(part) for part in found}
        else:
            entries = {name: parts[0].title for name, parts in self._pages.items()}
        self.contents.blockSignals(True)
        self.contents.clear()
        for link, title in entries.items():
            QListWidgetItem(title, self.contents).setData(_LINK, link)
        self.contents.blockSignals(False)
        self.nothing_found.setVisible(bool(query) and not entries)
        self._mark_page()

    def _placed_title(self, section: manual.Section) -> str:
        first = self._pages[section.link.partition("#")[0]][0]
        return section.title if section is first else f"{first.title.partition(':')[0]} › {section.title}"

    def _mark_page(self) -> None:
        if not self.query.text().strip() and self.view.page in self._pages:
            self.contents.blockSignals(True)
            self.contents.setCurrentRow(list(self._pages).index(self.view.page))
            self.contents.blockSignals(False)
