"""From traces, a time and a camera to plain drawing primitives. No Qt, and no method's name."""
