"""The {eval} role, which puts a computed value into a sentence.

Its content is the inside of an f-string's braces, as in {eval}`result.pvalue:.3f`. The values are kept in the
environment, so that the notebook for download can show them too.
"""

import ast
import re

from docutils import nodes
from myst_nb.core.variables import RetrievalError
from myst_nb.ext.eval import retrieve_eval_data
from sphinx.util import logging
from sphinx.util.docutils import SphinxRole

logger = logging.getLogger(__name__)


class Value(SphinxRole):
    def run(self):
        field = " ".join(self.text.split())
        try:
            output = retrieve_eval_data(self.inliner.document, f"f'''{{ {field}}}'''")[-1]
        except RetrievalError as error:
            logger.warning(f"Cannot evaluate `{field}`: {error}", location=self.get_location())
            return [nodes.Text("?")], []
        text = re.sub(r"^-(?=\d)", "\N{MINUS SIGN}", ast.literal_eval(output.data["text/plain"]))
        self.env.metadata[self.env.docname].setdefault("values", []).append((field, text))
        return [nodes.Text(text)], []


def setup(app):
    # After myst-nb has registered its own role of this name.
    app.connect("builder-inited", lambda app: app.add_role("eval", Value(), override=True), priority=900)
