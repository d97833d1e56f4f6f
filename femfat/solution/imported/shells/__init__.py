"""Shell models. About each weld line, a patch of the plate is read as one layer of solids.

model      the shells of a file as one sheet, and what a patch is
expanded   patches of the solids to which CalculiX expands its shells
rotations  patches from displacements with rotations, of any program
abutting   free edges that stand on another shell, as those of a tied web
plate      a patch's edges and loads, which the cut needs
reading    the stresses of a weld line on such a patch
line       that line with its warnings and refusals
"""
