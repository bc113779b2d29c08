from optviz.gui.lessons.panel import LessonPanel

__all__ = ["LessonPanel"]
