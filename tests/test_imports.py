from graphlib import TopologicalSorter

import grimp


def test_no_modules_form_a_circle():
    """A package and its own modules too, which the linter's contracts do not hold against each other."""
    graph = grimp.build_graph("flexgait", "flexgait_server", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "flexgait_server.runner.loop" in imports["flexgait_server.runner.entry"]  # inside a function
    assert "flexgait.model" in imports["flexgait_server.design.work"]
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)
