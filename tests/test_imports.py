"""How the package's modules import one another."""

from graphlib import TopologicalSorter

import grimp


def test_no_modules_import_each_other_even_for_types():
    graph = grimp.build_graph("nhdp", exclude_type_checking_imports=False, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # A cycle raises an error that lists it.
    assert order.index("nhdp.analysis.results") < order.index("nhdp.analysis.zones")
