"""From users' files to a dataset, in stages that run one way.

1. **Open** (``sources``, ``formats``): every file becomes a table of text, or a layer of shapes.
2. **Resolve** (``resolve``): a ``request`` becomes a ``recipe``, which holds every choice for every file, or
   else questions. ``columns`` and ``boundaries`` make the guesses.
3. **Parse** (``rows.parse``, ``values``): cells become small codes.
4. **Locate** (``rows.locate``): each row gets a point, or an area.
5. **Assemble** (``rows.assemble``): the files' rows become one dataset.
6. **Check** (``checks``): does the result make sense, whatever the files looked like?

The app, the command and Python use only ``request``, ``recipe``, ``pipeline`` and ``handover``.
"""
