"""Line searches: how far to go, once a method has chosen which way."""

from optviz.methods.line_search.backtracking import Armijo, Goldstein
from optviz.methods.line_search.base import LineSearch
from optviz.methods.line_search.cubic import Cubic
from optviz.methods.line_search.exact import Exact
from optviz.methods.line_search.overstep import Overstep
from optviz.methods.line_search.sectioning import Dichotomous, Golden
from optviz.methods.line_search.wolfe import Wolfe

LINE_SEARCHES: dict[str, type[LineSearch]] = {
    search.id: search
    for search in (Exact, Golden, Dichotomous, Cubic, Armijo, Goldstein, Wolfe, Overstep)
}
