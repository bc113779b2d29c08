"""What the export dialog offers. A kind is an extension and a layout."""

KINDS = {
    ".gif single": "GIF animation",
    ".mp4 single": "MP4 video",
    ".vtt single": "The film's captions, as WebVTT",
    ".html single": "Web page with a player",
    ".png single": "PNG of this step",
    ".svg single": "SVG of this step",
    ".pdf single": "PDF of this step",
    ".pdf handout": "PDF handout, a step per panel",
    ".png frames": "Numbered PNG frames",
    ".pdf frames": "Numbered PDF frames, for Beamer",
    ".pdf working": "Worked solution as PDF",
    ".tex working": "Worked solution as LaTeX",
    ".html working": "Worked solution as a web page",
    ".pdf exercise": "Exercise and key as PDF",
    ".tex exercise": "Exercise and key as LaTeX",
    ".html exercise": "Exercise and key as a web page",
    ".csv single": "Table as CSV",
    ".json single": "Table as JSON",
    ".tex single": "Table as LaTeX",
}
LESSON_KINDS = {".html lesson": "Lesson as a web page", ".pdf lesson": "Lesson as PDF slides"}
SWEEP_KINDS = {
    ".gif sweep": "Sweep as a GIF",
    ".mp4 sweep": "Sweep as MP4 video",
    ".png sweep": "Sweep's trail as PNG",
    ".svg sweep": "Sweep's trail as SVG",
    ".pdf sweep": "Sweep's trail as PDF",
}
THEME_NAMES = {"light": "light", "dark": "dark", "print": "print (black and white)"}
SIZES = ("1280x720", "1920x1080", "3840x2160", "1024x768", "960x540", "720x720")
