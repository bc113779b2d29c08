"""Pinching and scrolling, with the events that each system sends."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from optviz.experiment.model import Experiment, ProblemSpec

BOWL = Experiment(ProblemSpec("x^2 + 3y^2", start=(2.0, 1.0)))
AT = QPoint(200, 150)
KEYS, PHASE = Qt.KeyboardModifier, Qt.ScrollPhase


def under(user, at):
    return user.projection().pick(at.x(), at.y())


def width(user):
    return user.projection().box.half[0]


def scroll(user, pixels, angle, phase=PHASE.NoScrollPhase, keys=KEYS.NoModifier):
    landscape = user.window.landscape
    places = QPointF(AT), QPointF(landscape.mapToGlobal(AT))
    deltas = QPoint(*pixels), QPoint(*angle)
    event = QWheelEvent(*places, *deltas, Qt.MouseButton.NoButton, keys, phase, False)
    QApplication.sendEvent(landscape, event)


def pinch(user, by):
    landscape = user.window.landscape
    places = QPointF(AT), QPointF(AT), QPointF(landscape.mapToGlobal(AT))
    kind, device = Qt.NativeGestureType.ZoomNativeGesture, QPointingDevice.primaryPointingDevice()
    QApplication.sendEvent(landscape, QNativeGestureEvent(kind, device, 2, *places, by, QPointF()))


def test_two_fingers_pan_and_a_wheel_or_a_pinch_zooms_about_the_pointer(user):
    user.open(BOWL)
    for pixels, angle, phase, moved in [
        ((30, 60), (60, 120), PHASE.ScrollUpdate, (30, 60)),  # macOS and Wayland
        ((0, -17), (0, -34), PHASE.NoScrollPhase, (0, -17)),
        ((0, 0), (0, 26), PHASE.NoScrollPhase, (0, 13)),  # Windows
    ]:
        point, before = under(user, AT), width(user)
        scroll(user, pixels, angle, phase)
        assert under(user, AT + QPoint(*moved)) == pytest.approx(point)
        assert width(user) == pytest.approx(before)
    for zoom_in in [
        lambda: scroll(user, (0, 0), (0, 120)),
        lambda: scroll(user, (0, 20), (0, 120)),  # a wheel on macOS
        lambda: scroll(user, (0, 30), (0, 30)),  # a fine wheel on X11
        lambda: scroll(user, (0, 0), (0, 26), keys=KEYS.ControlModifier),
        lambda: pinch(user, 0.25),
    ]:
        point, before = under(user, AT), width(user)
        zoom_in()
        assert under(user, AT) == pytest.approx(point)
        assert width(user) < 0.97 * before
    assert width(user) == pytest.approx(before / 1.25)

    user.open(BOWL, kind="surface")
    before = user.projection().box
    pinch(user, 1.0)
    assert user.projection().box.half == pytest.approx(before.half / 2)
    scroll(user, (40, 0), (80, 0), PHASE.ScrollUpdate)
    assert not np.allclose(user.projection().box.centre, before.centre)
    assert user.session.document.view.orbit is None


def test_on_a_touch_screen_the_ground_stays_under_the_fingers(user):
    user.open(BOWL)
    landscape, screen = user.window.landscape, QTest.createTouchDevice()

    def touch(action, middle, apart):
        sequence = QTest.touchEvent(landscape, screen, False)
        for finger, side in enumerate((-1, 1)):
            getattr(sequence, action)(finger, middle + QPoint(side * apart, 0), landscape)
        sequence.commit()

    touch("press", AT, 41)
    touch("move", AT, 40)
    point, before = under(user, AT), width(user)
    for step in range(1, 5):
        touch("move", AT + step * QPoint(10, 5), 40 + 10 * step)
    touch("release", AT + QPoint(40, 20), 80)
    user.wait()
    assert width(user) == pytest.approx(before / 2, rel=0.03)
    assert under(user, AT + QPoint(40, 20)) == pytest.approx(point, abs=0.01)
    assert user.session.experiment.problem == BOWL.problem

    pinched = width(user)
    for action in ("press", "release"):  # one finger is still a mouse
        sequence = QTest.touchEvent(landscape, screen, False)
        getattr(sequence, action)(0, AT, landscape)
        sequence.commit()
    user.wait()
    assert user.session.experiment.problem.start == pytest.approx(under(user, AT), abs=0.01)
    assert width(user) == pinched
