"""`pillarsim dictionary`"""

from gateways.cli.output import Output, writing
from gateways.fix.dialect import load_dialect
from gateways.fix.pillar.dictionary import quickfix_dictionary


def dictionary(output: Output = None) -> None:
    """Write the QuickFIX dictionary for the pillar dialect."""
    with writing(output) as file:
        file.write(quickfix_dictionary(load_dialect("pillar")).encode())
