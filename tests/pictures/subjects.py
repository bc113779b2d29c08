"""Everything that is looked at. A subject has one or more pictures, whose names begin with its."""

from pictures import analyses, exports, fits, lessons, slides, windows, working

SUBJECTS = (
    slides.SUBJECTS | windows.SUBJECTS | analyses.SUBJECTS | exports.SUBJECTS | working.SUBJECTS
) | (fits.SUBJECTS | lessons.SUBJECTS)


def shots_of(subject):
    return list(SUBJECTS[subject](subject))
