"""The plots of the Browse page, and what is painted on them."""
