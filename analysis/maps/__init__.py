"""Where each movement lives under a grid, after Gazzoni et al. 2014 (doi:10.1371/journal.pone.0109943)."""
