"""The sizes of US customary units in mm, N and MPa. The table of units takes them from here."""

INCH = 25.4
KIP = 4448.2216152605
KSI = 6.894757293168361
PSI = 6.894757293168361e-3
