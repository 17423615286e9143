"""What a figure says: its labels, and the values that it draws."""


def labels(figure):
    """The x and y label of each panel, however their lines are broken."""
    return [
        tuple(" ".join(text.split()) for text in (axes.get_xlabel(), axes.get_ylabel()))
        for axes in figure.axes
    ]


def legend(figure):
    (only,) = figure.legends
    return [" ".join(text.get_text().split()) for text in only.get_texts()]


def row_names(axes):
    return [text.get_text() for text in axes.get_yticklabels()]


def points(line, *xs):
    """The y that a line is drawn through at each x."""
    drawn = dict(line.get_xydata())
    return [drawn[x] for x in xs]


def spans(bars):
    """Where each horizontal bar starts and ends, in one flat list."""
    return [x for bar in bars for x in (bar.get_x(), bar.get_x() + bar.get_width())]
